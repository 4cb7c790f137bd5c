// The shell text that cron runs as root.
import { type Bytes, joinPath } from '@hierwatch/contracts';
import type { RuleContext } from '../../rule.ts';
import { DAY } from './ages.ts';

export interface CronJob {
  file: Bytes;
  /** Where `script` starts in the file. */
  line: number;
  script: Bytes;
  /** The longest time between two runs, in microseconds, and at least a day. Infinite if it is over a month. */
  interval: number;
}

const MAX_BYTES = 1024 * 1024;
const [WEEK, MONTH] = [7 * DAY, 31 * DAY];
const SCRIPT_DIRECTORIES = { hourly: DAY, daily: DAY, weekly: WEEK, monthly: MONTH };
/** Debian's, Red Hat's and SUSE's. */
const ROOT_CRONTABS = ['/var/spool/cron/crontabs/root', '/var/spool/cron/root', '/var/spool/cron/tabs/root'];
/** Backups and leftovers of package managers, which cron and run-parts skip. */
const SKIPPED_NAME = /^\.|[~,]$|\.(?:dpkg-\w+|ucf-\w+|rpm(?:save|orig|new)|swp|cfsaved)$/;
const CRONTAB_LINE =
  /^\s*(?:@(hourly|daily|midnight|weekly|monthly|yearly|annually|reboot)|[\d*]\S*\s+\S+\s+(\S+)\s+\S+\s+(\S+))\s+(.*)/;

function crontabJobs(file: Bytes, text: Bytes, hasUserField: boolean): CronJob[] {
  return text.split('\n').flatMap((row, index) => {
    const [, period, dayOfMonth = '*', dayOfWeek = '*', rest = ''] = CRONTAB_LINE.exec(row) ?? [];
    const script = hasUserField ? /^root\s+(.*)/.exec(rest)?.[1] : rest;
    if (!script) return [];
    let interval = period === 'weekly' || dayOfWeek !== '*' ? WEEK : DAY;
    if (period === 'monthly' || dayOfMonth !== '*') interval = MONTH;
    if (/^(?:yearly|annually|reboot)$/.test(period ?? '')) interval = Number.POSITIVE_INFINITY;
    return [{ file, line: index + 1, script, interval }];
  });
}

/** Only the files whose text matches `mentions` are taken apart. */
export function rootCronJobs(context: RuleContext, mentions: RegExp): CronJob[] {
  const { tree } = context.facts;
  const read = (file: Bytes): Bytes => {
    const text = context.attempt(() => tree.readFile(file, MAX_BYTES)) ?? '';
    return mentions.test(text) ? text : '';
  };
  const filesIn = (directory: Bytes): Bytes[] =>
    (context.attempt(() => [...tree.list(directory)]) ?? [])
      .filter((name) => !SKIPPED_NAME.test(name) && !(name.includes('.') && isDebian()))
      .sort()
      .map((name) => joinPath(directory, name));
  // Debian's cron and run-parts skip every name with a dot in it.
  const isDebian = (): boolean => context.attempt(() => tree.lstat('/etc/debian_version')) !== undefined;
  const isExecutable = (file: Bytes): boolean =>
    ((context.attempt(() => tree.stat(file))?.stat.mode ?? 0) & 0o111) !== 0;

  return [
    ...['/etc/crontab', ...filesIn('/etc/cron.d')].flatMap((file) => crontabJobs(file, read(file), true)),
    ...ROOT_CRONTABS.flatMap((file) => crontabJobs(file, read(file), false)),
    ...Object.entries(SCRIPT_DIRECTORIES).flatMap(([period, interval]) =>
      filesIn(`/etc/cron.${period}`)
        .map((file) => ({ file, line: 1, script: read(file), interval }))
        .filter(({ file, script }) => script && isExecutable(file)),
    ),
  ];
}
