import type { Bytes } from '@hierwatch/contracts';
import { UnseenError } from '@hierwatch/linux';
import type { InvalidLine, Line, LineSet } from '../line.ts';
import type { ParseContext } from './context.ts';
import { InvalidLines } from './invalid-lines.ts';
import { significantLines } from './lexer.ts';
import { parseLine } from './parse-line.ts';
import { buildLineSet } from './tables.ts';

/** Parses files one after another, up to a limit for all together. */
export class Reader {
  private readonly valid: Line[] = [];
  private readonly invalidAtBoot: InvalidLine[] = [];
  private readonly invalidAlways: InvalidLine[] = [];
  bytesRead = 0;
  linesRead = 0;

  constructor(
    private readonly context: ParseContext,
    private readonly unseen: UnseenError[],
    private readonly limits: { totalBytes: number; lines: number },
  ) {}

  read(file: Bytes, load: () => Bytes | undefined): void {
    this.checkTotals(file);
    const content = load() ?? '';
    this.bytesRead += content.length;
    const invalidLines = new InvalidLines(content);
    for (const { number, text } of significantLines(content)) {
      this.linesRead++;
      this.checkTotals(file);
      const source = { file, line: number };
      const outcome = parseLine(text, source, this.context);
      if (outcome.kind === 'valid') this.valid.push(outcome.line);
      else if (outcome.kind === 'unseen') this.unseen.push(this.atFile(outcome.problem, file, number));
      else if (outcome.kind === 'invalid') {
        const invalid = invalidLines.describe(text, source, outcome.message);
        this.invalidAtBoot.push(invalid);
        if (!outcome.bootOnly) this.invalidAlways.push(invalid);
      }
    }
  }

  lineSets(systemdVersion: number): { boot: LineSet; timer: LineSet } {
    const timerLines = this.valid.filter((line) => !line.bootOnly);
    return {
      boot: buildLineSet(this.valid, this.invalidAtBoot, systemdVersion),
      timer: buildLineSet(timerLines, this.invalidAlways, systemdVersion),
    };
  }

  /** The gap must have the file's path, or an earlier finding about the line would count as fixed. */
  private atFile(problem: UnseenError, file: Bytes, line: number): UnseenError {
    if (problem.path === file) return problem;
    return new UnseenError(file, problem.reason, `Line ${line} needs ${problem.path}. ${problem.explanation}`);
  }

  private checkTotals(file: Bytes): void {
    if (this.bytesRead <= this.limits.totalBytes && this.linesRead <= this.limits.lines) return;
    const limits = `${this.limits.lines} lines or ${this.limits.totalBytes} bytes`;
    throw new UnseenError(file, 'too-large', `Not read in full: all files together pass the limit of ${limits}.`);
  }
}
