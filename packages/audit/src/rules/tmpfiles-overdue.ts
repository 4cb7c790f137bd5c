import { type Bytes, isAtOrBelow, PROFILES } from '@hierwatch/contracts';
import type { CleanupJob } from '@hierwatch/tmpfiles';
import type { Facts, Rule, Watch } from '../rule.ts';
import { adviceOnMissedCleanup } from './support/clean-units.ts';
import { isLocal } from './support/config-scopes.ts';
import { describeStale, watchStaleEntries } from './support/stale-entries.ts';
import { noteUnreadConfig } from './support/unread-config.ts';

const NEVER_RUN = 'The line came with a package, for a cleanup that only a system booted by systemd runs.';

/** /var/tmp has a rule of its own, and what an image holds in /run or /dev is hidden once it boots. */
function isJudged(path: Bytes, { tree, realPath }: Facts): boolean {
  const leftOut = ['/var/tmp', realPath('/var/tmp'), ...(tree.live ? [] : ['/run', '/dev'])];
  return !leftOut.some((directory) => isAtOrBelow(path, directory));
}

function isNeverRun({ donor, line = donor }: CleanupJob, { tree, tmpfiles }: Facts): boolean {
  return tree.live && ![line, donor].some((each) => each && isLocal(each)) && !tmpfiles.bootedBySystemd;
}

export const tmpfilesOverdue: Rule = {
  info: {
    id: 'tmpfiles-overdue',
    title: 'Entry that cleanup should have removed',
    severity: 'medium',
    description:
      'An entry directly in a directory that tmpfiles.d gives an age is or holds something that cleanup would remove, ' +
      'at that age plus two days of grace. /var/tmp has a rule of its own.',
    rationale:
      'The cleanup that the configuration promises is not happening. The disk fills, data outlives its retention ' +
      'time, and all of it goes at once when cleanup next works.',
    fix: 'Move what is still needed to a permanent place, and make sure that systemd-tmpfiles-clean.timer runs and its service succeeds.',
    references: ['tmpfiles.d(5), Age'],
    controls: [],
    profiles: [...PROFILES],
  },
  watch(context): Watch[] {
    const { facts } = context;
    const { jobs, unseen } = facts.tmpfiles.cleanup.jobs();
    noteUnreadConfig(context, '/');
    for (const problem of unseen) if (isJudged(problem.path, facts)) context.unseen(problem);

    const jobsAt = new Map<Bytes, CleanupJob[]>();
    for (const job of jobs) {
      if (!Number.isFinite(job.age.microseconds) || !isJudged(job.directory, facts)) continue;
      jobsAt.set(job.directory, [...(jobsAt.get(job.directory) ?? []), job]);
    }
    if (jobsAt.size === 0) return [];
    const advice = adviceOnMissedCleanup(context);
    return Array.from(jobsAt, ([directory, jobsHere]) =>
      watchStaleEntries(context, directory, jobsHere, (stale) =>
        context.report({
          ...describeStale(stale),
          advice,
          ...(isNeverRun(stale.job, facts) && { exemption: NEVER_RUN }),
        }),
      ),
    );
  },
};
