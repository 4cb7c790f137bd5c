import { escapeBytes, toBytes } from '@hierwatch/contracts';

/** Escapes control characters, so that text from a server or a file stays on one log line. */
export function plainLine(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\p{Bidi_Control}]/gu, (control) => escapeBytes(toBytes(control)));
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export type Topic =
  'config' | 'enrolment' | 'scan' | 'priority' | 'spool' | 'state' | 'delivery' | 'check-in' | 'clock';

const JOURNAL_WARNING = '<4>';

/** Logs a problem when it begins, changes and ends, instead of repeating it. The journal adds the timestamps. */
export class Log {
  readonly problems = new Map<Topic, string>();

  constructor(
    private readonly write: (line: string) => void = (line) => process.stderr.write(`${line}\n`),
    private readonly toJournal: boolean = Boolean(process.env.JOURNAL_STREAM) && !process.stderr.isTTY,
  ) {}

  info(text: string): void {
    this.write(plainLine(text));
  }

  warn(text: string): void {
    this.write((this.toJournal ? JOURNAL_WARNING : '') + plainLine(text));
  }

  problem(topic: Topic, text: string): void {
    // Numbers are left out of the comparison, so that "try again in 41 s" is the same problem as "try again in 42 s".
    const withoutNumbers = (message: string): string => message.replace(/(?<!HTTP \d*)\d+/g, '');
    const isKnown = [...this.problems.values()].some((known) => withoutNumbers(known) === withoutNumbers(text));
    this.problems.set(topic, text);
    if (!isKnown) this.warn(text);
  }

  solved(topic: Topic, text?: string): void {
    if (this.problems.delete(topic) && text) this.info(text);
  }
}
