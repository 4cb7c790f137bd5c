import { type Bytes, PROFILES } from '@hierwatch/contracts';
import type { Line } from '@hierwatch/tmpfiles';
import type { Facts, Rule, RuleContext } from '../rule.ts';
import { maskedCleanUnits } from './support/clean-units.ts';
import { isLocal, placeToEdit } from './support/config-scopes.ts';
import { cronCleanerOf, cronCleanersOf } from './support/cron-cleaners.ts';
import { fieldWord, renderLine } from './support/line-text.ts';
import { correctedLine } from './support/shared-tmp.ts';
import { placeOf } from './support/tmpfiles-comparison.ts';
import { noteUnreadConfig } from './support/unread-config.ts';

const USUAL_AGES = { '/tmp': '10d', '/var/tmp': '30d' };
const PROGRAMS = ['/usr/bin/systemd-tmpfiles', '/bin/systemd-tmpfiles'];

function hasProgram({ tree }: Facts): boolean {
  try {
    return PROGRAMS.some((path) => tree.lstat(path));
  } catch {
    // What cannot be seen is not known to be absent.
    return true;
  }
}

/** Why a line that seems to give the directory an age does not, if there is one. */
function explainIdleLine(path: Bytes, directory: Bytes, { tmpfiles: { config } }: Facts): Bytes {
  const isAged = (line: Line): boolean => line.path === path && Number.isFinite(line.age?.microseconds);
  const lost = config.timer.conflicts.find(({ loser }) => isAged(loser));
  if (lost) return ` ${placeOf(lost.loser)} has an age, but loses to ${placeOf(lost.winner)}.`;
  const idle = config.boot.lines.find(isAged);
  if (idle?.bootOnly) return ` ${placeOf(idle)} has an age, but its ! hides it from the daily cleanup.`;
  return directory === path ? '' : ` It leads to ${directory}, and cleanup does not follow a symlink.`;
}

function checkDirectory(path: Bytes, age: Bytes, context: RuleContext): void {
  const { tree, tmpfiles, tmpfilesQueries } = context.facts;
  noteUnreadConfig(context, path);
  const found = tree.stat(path);
  if (found?.stat.type !== 'directory') return;
  const { jobs } = tmpfiles.cleanup.jobs();
  if (jobs.some((job) => job.directory === found.path && Number.isFinite(job.age.microseconds))) return;
  if (cronCleanerOf(path, context)) return;

  const line = tmpfilesQueries
    .linesAt(tmpfiles.config.timer, found.path)
    .findLast(({ type }) => 'dDvqQe'.includes(type));
  const cure =
    line && isLocal(line)
      ? `In ${placeToEdit(line)}, give the line an age: \`${correctedLine(line, { age, argument: '' })}\`.`
      : `Add the line \`e ${fieldWord(found.path)} - - - ${age}\` to a file in /etc/tmpfiles.d.`;
  const untilBoot = line?.type === 'D' ? ' until the next boot' : '';
  const [idle] = cronCleanersOf(path, context);
  const aboutCron = idle ? ` ${idle.source.file} would clean it with ${idle.program}, but ${idle.whyIdle}.` : '';
  context.report({
    path,
    message: `No tmpfiles.d line in force gives ${path} an age, so what is left there stays${untilBoot}.${explainIdleLine(path, found.path, context.facts)}${aboutCron}`,
    observed: line ? renderLine(line) : 'no line that cleans it',
    expected: `a line with an age, such as ${age}`,
    advice: `${cure} The next cleanup then deletes all that is older, so first move what is still needed.`,
    ...(line && { source: line.source }),
  });
}

export const tmpNotCleaned: Rule = {
  info: {
    id: 'tmp-not-cleaned',
    title: 'Temporary directory is never cleaned',
    severity: 'low',
    description:
      'Neither a tmpfiles.d line nor a tmpreaper or tmpwatch cron job of root cleans /tmp or /var/tmp, or the timer or ' +
      'service of the daily cleanup is masked.',
    rationale:
      'Programs leave files in these directories and count on the system to remove them. On a server that runs for ' +
      'months they fill the disk, and keep data where every user can look.',
    fix: 'Give /tmp and /var/tmp an age in /etc/tmpfiles.d, and unmask systemd-tmpfiles-clean.timer and its service.',
    references: ['file-hierarchy(7)', 'tmpfiles.d(5), Age'],
    controls: [],
    profiles: [...PROFILES],
  },
  notApplicable(facts): string | undefined {
    const { files, unseen } = facts.tmpfiles.config;
    if (files.length > 0 || unseen.length > 0 || hasProgram(facts)) return undefined;
    return 'This system has neither systemd-tmpfiles nor any tmpfiles.d file.';
  },
  checkHost(context): void {
    for (const [path, age] of Object.entries(USUAL_AGES)) context.attempt(() => checkDirectory(path, age, context));
    const start = context.facts.tree.live ? ' && systemctl start systemd-tmpfiles-clean.timer' : '';
    for (const { unit, path, command } of maskedCleanUnits(context)) {
      context.report({
        path,
        message: `${unit} is masked, so the daily cleanup never runs and no age in tmpfiles.d acts.`,
        observed: 'masked',
        expected: 'not masked',
        advice: `Move what is still needed out of the directories that have an age. Then run: ${command}${start}`,
      });
    }
  },
};
