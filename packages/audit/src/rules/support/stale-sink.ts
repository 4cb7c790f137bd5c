// Sorts what one cleanup job would remove or keep into the kinds that the stale rules report.
import { type Bytes, parentPath } from '@hierwatch/contracts';
import type { Stat } from '@hierwatch/linux';
import type { CleanupJob, CleanupSink, KeepReason } from '@hierwatch/tmpfiles';
import type { Facts } from '../../rule.ts';
import { DAY } from './ages.ts';
import type { CronCleaner } from './cron-cleaners.ts';
import type { StaleTally } from './stale-tally.ts';

/** With `cron`, it is tmpreaper or tmpwatch that does the job. */
export type StaleJob = CleanupJob & { cron?: CronCleaner };

/** A date this far ahead is wrong however long the age is. */
const FAR_AHEAD = 30 * DAY;

/** How long past its age an entry may stay. A weekly or monthly cron job needs longer than the daily cleanup. */
export function graceOf({ cron }: StaleJob, { ages }: Facts): number {
  return ages.grace + (cron ? cron.interval - DAY : 0);
}

export class StaleSink implements CleanupSink {
  /** The directories, among those that the walk is in, that will not be empty after cleanup. */
  private readonly notEmpty = new Set<Bytes>();
  private readonly cutoff: number;
  /** A time after this is in the future by more than a clock's error. */
  private readonly futureFrom: number;
  private readonly usesBirthTime: boolean;

  constructor(
    private readonly job: StaleJob,
    private readonly facts: Facts,
    /** The directory whose entries are tallied, and the tally of the one that is or holds a path. */
    private readonly surveyed: Bytes,
    private readonly tallyOf: (path: Bytes) => StaleTally,
  ) {
    const { asOf, ages, tmpfiles, tmpfilesQueries } = facts;
    const age = job.age.microseconds;
    this.cutoff = asOf - age - graceOf(job, facts);
    // With an --as-of in the past, what was written since is not misdated.
    this.futureFrom = Math.max(asOf, Date.now() * 1000) + Math.min(age, FAR_AHEAD) + ages.grace;
    this.usesBirthTime = tmpfilesQueries.behaviourOf(tmpfiles.config.timer).cleanupUsesBirthTime;
  }

  remove(path: Bytes, stat: Stat, lastUsed: number): void {
    if (this.notEmpty.delete(path) || this.isProtected(path, stat)) this.noteKept(path);
    // It is not finite where only the birth time counts and the filesystem keeps none.
    else this.tallyOf(path).add('expired', this.job, path, stat, Number.isFinite(lastUsed) ? lastUsed : stat.mtime);
  }

  keep(path: Bytes, reason: KeepReason, stat?: Stat): void {
    const isDirectory = stat?.type === 'directory';
    const holdsSomething = isDirectory && this.notEmpty.delete(path);
    const wasJudgedByAge = reason === 'young' || reason === 'not-empty';
    if (stat && !holdsSomething && Number.isFinite(this.cutoff) && this.countIfStuck(path, reason, stat)) return;
    this.noteKept(path);
    // A directory's own times say little, since cleanup itself refreshes them.
    if (!(isDirectory && wasJudgedByAge) && parentPath(path) !== this.surveyed) this.tallyOf(path).inUse = true;
  }

  unseen({ path }: { path: Bytes }): void {
    this.notEmpty.add(path);
    this.noteKept(path);
  }

  /** Counts an entry that is as good as old, but that cleanup will never remove. */
  private countIfStuck(path: Bytes, reason: KeepReason, stat: Stat): boolean {
    if (reason !== 'young' && reason !== 'device') return false;
    const times = this.countedTimes(stat);
    const latest = Math.max(...times);
    if (reason === 'device') {
      if (latest >= this.cutoff || this.isProtected(path, stat)) return false;
      this.tallyOf(path).add('device', this.job, path, stat, Number.isFinite(latest) ? latest : stat.mtime);
      this.noteKept(path);
      return true;
    }
    if (latest > this.futureFrom) {
      // No user can choose the change time, so it tells when the entry was really last touched.
      const credible = [...times, stat.ctime].filter((time) => time <= this.futureFrom);
      if (credible.some((time) => time >= this.cutoff) || this.isProtected(path, stat)) return false;
      this.tallyOf(path).add('future', this.job, path, stat, credible.length > 0 ? Math.max(...credible) : latest);
      return true;
    }
    const emptySince = stat.type === 'directory' ? this.emptySince(path, stat) : undefined;
    if (emptySince !== undefined) this.tallyOf(path).add('touched', this.job, path, stat, emptySince);
    return emptySince !== undefined;
  }

  /** For a directory that holds nothing of use: since when, if that is longer than the age. */
  private emptySince(path: Bytes, stat: Stat): number | undefined {
    const { atime, mtime, btime } = stat;
    // touch(1) sets both times alike, while files that come and go change only the modification time.
    const since = atime === mtime && btime ? btime : mtime;
    if (Math.max(since, btime ?? 0) >= this.cutoff || this.isProtected(path, stat)) return undefined;
    const { tmpfiles, tmpfilesQueries } = this.facts;
    return tmpfilesQueries.linesAt(tmpfiles.config.boot, path).length > 0 ? undefined : since;
  }

  private countedTimes({ type, atime, btime, ctime, mtime }: Stat): number[] {
    const letters = type === 'directory' ? this.job.age.directoryTimes : this.job.age.fileTimes;
    const times: number[] = [];
    if (letters.includes('a')) times.push(atime);
    if (letters.includes('b') && this.usesBirthTime && btime !== undefined) times.push(btime);
    if (letters.includes('c')) times.push(ctime);
    if (letters.includes('m')) times.push(mtime);
    return times;
  }

  private noteKept(path: Bytes): void {
    this.notEmpty.add(parentPath(path));
  }

  /** Whether the cron job is told to leave it, or a directory above it. */
  private isProtected(path: Bytes, { uid }: Stat): boolean {
    const { cron } = this.job;
    if (!cron) return false;
    const { accounts, tmpfilesQueries } = this.facts;
    if (cron.excludedUsers.some((user) => user === `${uid}` || user === accounts.userName(uid))) return true;
    for (let place = path; place !== '/'; place = parentPath(place)) {
      if (cron.excluded.some((pattern) => tmpfilesQueries.matches(pattern, place))) return true;
    }
    return false;
  }
}
