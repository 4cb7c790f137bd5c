import type { Bytes } from '@hierwatch/contracts';
import { type Accounts, type Tree, UnseenError } from '@hierwatch/linux';
import type { InvalidLine, Line, LineSet } from '../line.ts';
import { behaviourOf, DEFAULT_SYSTEMD_VERSION } from '../versions.ts';
import { attempt } from './attempt.ts';
import type { ParseContext } from './context.ts';
import { CONFIG_LIMITS, type ConfigFile, discoverFiles } from './discovery.ts';
import { InvalidLines } from './invalid-lines.ts';
import { significantLines } from './lexer.ts';
import { parseLine } from './parse-line.ts';
import { Specifiers } from './specifiers.ts';
import { buildLineSet } from './tables.ts';

export interface Config {
  files: ConfigFile[];
  /** What a run with --boot works from. */
  boot: LineSet;
  /** What a run without it, such as the daily cleanup, works from. */
  timer: LineSet;
  /** Files and lines that could not be judged, and that both sets therefore lack. */
  unseen: UnseenError[];
}

export interface ConfigOptions {
  systemdVersion?: number | undefined;
}

class Reader {
  readonly valid: Line[] = [];
  readonly invalidAtBoot: InvalidLine[] = [];
  readonly invalidAlways: InvalidLine[] = [];
  private bytesRead = 0;
  private linesRead = 0;

  constructor(
    private readonly context: ParseContext,
    private readonly unseen: UnseenError[],
  ) {}

  read(file: Bytes): void {
    this.checkTotals(file);
    const content = this.context.tree.readFile(file, CONFIG_LIMITS.fileBytes) ?? '';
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

  /** The gap must lie at the file, or an earlier finding about the line would count as fixed. */
  private atFile(problem: UnseenError, file: Bytes, line: number): UnseenError {
    if (problem.path === file) return problem;
    return new UnseenError(file, problem.reason, `Line ${line} needs ${problem.path}. ${problem.explanation}`);
  }

  private checkTotals(file: Bytes): void {
    if (this.bytesRead <= CONFIG_LIMITS.totalBytes && this.linesRead <= CONFIG_LIMITS.lines) return;
    const limits = `${CONFIG_LIMITS.lines} lines or ${CONFIG_LIMITS.totalBytes} bytes`;
    throw new UnseenError(file, 'too-large', `Not read in full: all files together pass the limit of ${limits}.`);
  }
}

/** Reads the system's tmpfiles.d as that version of systemd would, within {@link CONFIG_LIMITS}. */
export function readConfig(tree: Tree, accounts: Accounts, options: ConfigOptions = {}): Config {
  const { systemdVersion = DEFAULT_SYSTEMD_VERSION } = options;
  const behaviour = behaviourOf(systemdVersion);
  const unseen: UnseenError[] = [];
  const files = discoverFiles(tree, behaviour, unseen);
  const specifiers = new Specifiers(tree, behaviour.specifiers);
  const reader = new Reader({ tree, accounts, behaviour, specifiers }, unseen);
  for (const { path, state } of files) if (state === 'effective') attempt(unseen, () => reader.read(path));

  const timerLines = reader.valid.filter((line) => !line.bootOnly);
  return {
    files,
    boot: buildLineSet(reader.valid, reader.invalidAtBoot, systemdVersion),
    timer: buildLineSet(timerLines, reader.invalidAlways, systemdVersion),
    unseen,
  };
}
