import { type Bytes, isAtOrBelow, PROFILES } from '@hierwatch/contracts';
import type { CleanupJob } from '@hierwatch/tmpfiles';
import type { Facts, Rule, Watch } from '../rule.ts';
import { adviceOnMissedCleanup } from './support/clean-units.ts';
import { isLocal } from './support/config-scopes.ts';
import { watchStaleEntries } from './support/stale-entries.ts';
import { describeStale } from './support/stale-text.ts';
import { noteUnreadConfig } from './support/unread-config.ts';

const NEVER_RUN = 'The line came with a package, for a cleanup that only a system booted by systemd runs.';
const CACHE_IN_IMAGE = 'A package declares this cache, and nothing runs in an image to use it or to clean it.';

/** /var/tmp has a rule of its own, and what an image holds in /run or /dev is hidden once it boots. */
function isJudged(path: Bytes, { tree, realPath }: Facts): boolean {
  const leftOut = ['/var/tmp', realPath('/var/tmp'), ...(tree.live ? [] : ['/run', '/dev'])];
  return !leftOut.some((directory) => isAtOrBelow(path, directory));
}

function comesWithPackage({ ageSource, line }: CleanupJob): boolean {
  return ![line, ageSource].some((each) => each && isLocal(each));
}

function exemptionFor(job: CleanupJob, { tree, tmpfiles }: Facts): Bytes | undefined {
  if (!comesWithPackage(job)) return undefined;
  if (tree.live) return tmpfiles.bootedBySystemd ? undefined : NEVER_RUN;
  // The line's own path counts, not what it matches: a user could name a directory "cache".
  return /\/\.?caches?(?:\/|$)/.test(job.line?.path ?? '') ? CACHE_IN_IMAGE : undefined;
}

export const tmpfilesOverdue: Rule = {
  info: {
    id: 'tmpfiles-overdue',
    title: 'Entry that cleanup should have removed',
    severity: 'medium',
    description:
      'An entry directly in a directory that tmpfiles.d gives an age is or holds something that cleanup would remove, ' +
      'at that age plus two days of grace, or that it will never remove, as stale-var-tmp describes. /var/tmp is left ' +
      'to that rule. In an image, the caches that packages declare are exempted.',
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
      watchStaleEntries(context, directory, jobsHere, (stale) => {
        // A package's own program looks into its directories, as mandb does into the empty ones in /var/cache/man.
        const isPackagesOwn = comesWithPackage(stale.job) && directory !== facts.realPath('/tmp');
        if (stale.cause === 'kept-fresh' && isPackagesOwn) return;
        context.report({ ...describeStale(stale, advice, facts), exemption: exemptionFor(stale.job, facts) });
      }),
    );
  },
};
