import { randomInt } from 'node:crypto';

/** Syslog's priorities, by the logger's levels. */
const PRIORITIES: Record<string, number> = { 10: 7, 20: 7, 30: 6, 40: 4, 50: 3, 60: 2 };

function isJournal(): boolean {
  return Boolean(process.env.JOURNAL_STREAM) && !process.stderr.isTTY;
}

/** For what the service must say outside its JSON log, such as why it cannot start. */
export function logError(message: string): void {
  console.error(`${isJournal() ? '<3>' : ''}hierwatch-server: ${message}`);
}

/** Standard error. Under systemd each line starts with its priority, which the journal takes off. */
export function logStream(): { write(line: string): void } {
  const toJournal = isJournal();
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
