import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { hasErrorCode } from '../errors.ts';
import { WriteError, writeDurably } from './durable-file.ts';
import type { SpoolLimits } from './settings.ts';
import type { AgentState } from './state.ts';

export interface SpooledReport {
  file: string;
  id: string;
}

export interface SpoolCounts {
  waiting: number;
  /** These two count only the last week, so that old problems drop out of `status`. */
  refused: number;
  dropped: number;
}

const DEFAULT_LIMITS: SpoolLimits = { maxReports: 200, maxMegabytes: 64 };
const REFUSED_KEPT = 10;
const WEEK_MS = 7 * 86_400_000;

/** A time more than a week ahead does not count either: it was written while the clock was wrong. */
function isThisWeek(time: number): boolean {
  return Math.abs(Date.now() - time) < WEEK_MS;
}

const REPORT_FILE = /^\d{16}-(.+)\.json\.gz$/;
const OVERFLOW_FILE = 'overflow.json';
const overflowSchema = z.object({ dropped: z.number(), lastAt: z.number() });

function namesIn(directory: string): string[] {
  try {
    return readdirSync(directory).sort();
  } catch (error) {
    if (hasErrorCode(error, 'ENOENT')) return [];
    throw error;
  }
}

function reportsIn(directory: string): SpooledReport[] {
  return namesIn(directory).flatMap((file) => {
    const id = REPORT_FILE.exec(file)?.[1];
    return id === undefined ? [] : [{ file, id }];
  });
}

/** Reports that the server has not acknowledged: one file each, written atomically, and named to sort by age. */
export class Spool {
  readonly refusedDirectory: string;
  private readonly directory: string;
  private readonly limits: SpoolLimits;

  constructor(
    private readonly state: AgentState,
    limits: Partial<SpoolLimits> = {},
  ) {
    this.directory = join(state.directory, 'spool');
    this.refusedDirectory = join(state.directory, 'refused');
    this.limits = { ...DEFAULT_LIMITS, ...limits };
  }

  /** The caller must hold the scan lock. Returns the number of old reports that were dropped to make room. */
  add(sequence: number, id: string, gzipped: Buffer): number {
    try {
      mkdirSync(this.directory, { recursive: true, mode: 0o700 });
      for (const name of namesIn(this.directory)) if (name.endsWith('.tmp')) rmSync(join(this.directory, name));
      writeDurably(join(this.directory, `${String(sequence).padStart(16, '0')}-${id}.json.gz`), gzipped);
    } catch (cause) {
      // The message leaves out the file name, so that the daemon's log treats repeats as one problem.
      throw new WriteError(this.directory, cause);
    }
    return this.trim();
  }

  /** Oldest first. */
  waiting(): SpooledReport[] {
    return reportsIn(this.directory);
  }

  /** Undefined if it has been dropped meanwhile. */
  read({ file }: SpooledReport): Buffer | undefined {
    try {
      return readFileSync(join(this.directory, file));
    } catch (error) {
      if (hasErrorCode(error, 'ENOENT')) return undefined;
      throw error;
    }
  }

  /** Needs no fsync: if a crash brings the file back, it is sent again and the server ignores the duplicate. */
  remove({ file }: SpooledReport): void {
    rmSync(join(this.directory, file), { force: true });
  }

  moveToRefused({ file }: SpooledReport, reason: string): void {
    mkdirSync(this.refusedDirectory, { recursive: true, mode: 0o700 });
    const kept = join(this.refusedDirectory, file);
    try {
      writeDurably(`${kept}.txt`, `${reason}\n`);
    } catch {
      // On a full disk, move the report without saving the reason, so that it does not block later reports.
    }
    renameSync(join(this.directory, file), kept);
    utimesSync(kept, new Date(), new Date());
    for (const old of reportsIn(this.refusedDirectory).slice(0, -REFUSED_KEPT)) {
      for (const name of [old.file, `${old.file}.txt`]) rmSync(join(this.refusedDirectory, name), { force: true });
    }
  }

  /** Why the server refused a report, if it did. */
  refusalOf(id: string): string | undefined {
    const refused = reportsIn(this.refusedDirectory).find((report) => report.id === id);
    if (!refused) return undefined;
    const reason = join(this.refusedDirectory, `${refused.file}.txt`);
    return existsSync(reason) ? readFileSync(reason, 'utf8').trim() : 'The server refused the report.';
  }

  counts(): SpoolCounts {
    const isRecent = ({ file }: SpooledReport): boolean =>
      isThisWeek(statSync(join(this.refusedDirectory, file), { throwIfNoEntry: false })?.mtimeMs ?? 0);
    return {
      waiting: this.waiting().length,
      refused: reportsIn(this.refusedDirectory).filter(isRecent).length,
      dropped: this.recentlyDropped(),
    };
  }

  private recentlyDropped(): number {
    const overflow = this.state.readOptional(OVERFLOW_FILE, overflowSchema);
    return overflow && isThisWeek(overflow.lastAt) ? overflow.dropped : 0;
  }

  /** Drops the oldest reports until the limits hold. The newest is always kept, since it shows the current state. */
  private trim(): number {
    let bytes = 0;
    const excess = this.waiting()
      .reverse()
      .filter(({ file }, newer) => {
        bytes += statSync(join(this.directory, file), { throwIfNoEntry: false })?.size ?? 0;
        return newer > 0 && (newer >= this.limits.maxReports || bytes > this.limits.maxMegabytes * 2 ** 20);
      });
    if (excess.length === 0) return 0;
    // Save the count before deleting, so that a crash cannot hide that reports were dropped.
    this.state.write(OVERFLOW_FILE, { dropped: this.recentlyDropped() + excess.length, lastAt: Date.now() });
    for (const report of excess) this.remove(report);
    return excess.length;
  }
}
