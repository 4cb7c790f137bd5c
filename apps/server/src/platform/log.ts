import { randomInt } from 'node:crypto';

/** Syslog's priorities, by the logger's levels. */
const PRIORITIES: Record<string, number> = { 10: 7, 20: 7, 30: 6, 40: 4, 50: 3, 60: 2 };

/** Standard error. Under systemd each line starts with its priority, which the journal takes off. */
export function logStream(): { write(line: string): void } {
  const toJournal = Boolean(process.env.JOURNAL_STREAM) && !process.stderr.isTTY;
  return {
    write(line): void {
      const priority = toJournal && PRIORITIES[/^\{"level":(\d+)/.exec(line)?.[1] ?? ''];
      process.stderr.write(priority ? `<${priority}>${line}` : line);
    },
  };
}

/** Random, so that it finds one line also across restarts and servers. */
export function newRequestId(): string {
  return String(randomInt(10 ** 13, 10 ** 14));
}
