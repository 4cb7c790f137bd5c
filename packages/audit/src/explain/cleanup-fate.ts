// When the daily cleanup removes one path, or what keeps it.
import { type Bytes, isAtOrBelow, isBelow, joinPath, pathComponents } from '@hierwatch/contracts';
import { type Entry, UnseenError } from '@hierwatch/linux';
import type { CleanupJob, KeepReason, Line } from '@hierwatch/tmpfiles';
import { entryAt } from '../engine/entry-at.ts';
import type { Facts } from '../rule.ts';
import { descend } from './descend.ts';
import type { Target } from './locate.ts';

export interface Keeper {
  path: Bytes;
  reason: KeepReason;
  shield?: Line;
}

export type Fate = { job: CleanupJob } & (
  | { kind: 'removed'; lastUsed: number }
  | { kind: 'kept'; keeper: Keeper }
  | { kind: 'unknown'; problem: UnseenError }
  | { kind: 'ageless' }
);

/** The chain, completed with a file that is made now if the path does not exist. */
function fullChain({ chain, path }: Target, { tree, asOf }: Facts): Entry[] {
  const last = chain.at(-1);
  if (!last) return chain;
  const fresh = { ...last.snapshot(), mode: 0o755, inode: 0n, atime: asOf, mtime: asOf, ctime: asOf, btime: asOf };
  let made = last.path;
  const missing = pathComponents(path.slice(made.length)).map((name) => {
    made = joinPath(made, name);
    return entryAt(tree, made, { ...fresh, type: made === path ? 'file' : 'directory' });
  });
  return [...chain, ...missing];
}

function fateUnder(job: CleanupJob, target: Target, facts: Facts): Fate {
  if (!Number.isFinite(job.age.microseconds)) return { job, kind: 'ageless' };
  let lastUsed = Number.NEGATIVE_INFINITY;
  let keeper: Keeper | undefined;
  let problem: UnseenError | undefined;
  // At the end of time nothing is young, so whatever is still kept is kept for another reason.
  const sweep = facts.tmpfiles.cleanup.visitor(
    job,
    {
      remove(_path, _stat, used): void {
        lastUsed = Math.max(lastUsed, used);
      },
      keep(path, reason, _stat, shield): void {
        const isOwn = reason !== 'not-empty' && isAtOrBelow(target.path, path);
        if (isOwn || (!keeper && reason !== 'not-empty')) keeper = { path, reason, shield };
      },
      unseen(unseen): void {
        problem ??= unseen;
      },
    },
    Number.NEGATIVE_INFINITY,
  );
  try {
    descend(facts.tree, job.directory, sweep, fullChain(target, facts));
  } catch (error) {
    if (!(error instanceof UnseenError)) throw error;
    problem = error;
  }
  if (keeper) return { job, kind: 'kept', keeper };
  return problem ? { job, kind: 'unknown', problem } : { job, kind: 'removed', lastUsed };
}

export function removableAt({ job, lastUsed }: Fate & { kind: 'removed' }): number {
  return lastUsed + job.age.microseconds;
}

/** The job that removes the path first decides, or else the nearest one. Undefined if none reaches down to it. */
export function cleanupFate(target: Target, facts: Facts): Fate | undefined {
  const fates = facts.tmpfiles.cleanup
    .jobs()
    .jobs.filter(({ directory }) => isBelow(target.path, directory))
    .sort((a, b) => b.directory.length - a.directory.length)
    .map((job) => fateUnder(job, target, facts));
  const removals = fates.filter((fate) => fate.kind === 'removed').sort((a, b) => removableAt(a) - removableAt(b));
  return removals[0] ?? fates.find(({ kind }) => kind === 'unknown') ?? fates[0];
}
