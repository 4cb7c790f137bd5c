// Sums up one entry directly in a cleaned directory, and decides what kind of finding it is.
import { type Bytes, baseName, parentPath } from '@hierwatch/contracts';
import type { Stat } from '@hierwatch/linux';
import type { Facts } from '../../rule.ts';
import type { StaleJob } from './stale-sink.ts';

/**
 * expired: cleanup would remove it. future: only a date in the future keeps it. device: an old device node, which
 * cleanup never removes. touched: a directory that has long been empty, and whose times are kept fresh.
 */
type Kind = 'expired' | 'future' | 'device' | 'touched';

export type StaleCause = 'not-cleaned' | 'future-date' | 'private-leftover' | 'kept-fresh';

interface Sum {
  /** The job that met the oldest of them. */
  job: StaleJob;
  /** Directories included. */
  count: number;
  /** The sum of their sizes, directories excluded. */
  bytes: number;
  /** The earliest time at which one of them was last used, in microseconds since 1970. */
  oldest: number;
}

export interface StaleEntry extends Sum {
  path: Bytes;
  stat: Stat;
  cause: StaleCause;
  /** How many of `count` are old device nodes, and how many are dated in the future. */
  devices: number;
  futureDated: number;
  /** The first of those that are dated in the future. */
  futureExample: Bytes | undefined;
  /** It also holds something recent, locked, shielded or mounted. */
  inUse: boolean;
}

/** systemd and snapd mount a part of these into a service, which can thus reach it. */
const SHARED_WITH_A_SERVICE = /^(?:systemd-private-|snap-private-tmp$|snap\.)/;

/** Whether it is a directory of root's, directly in /tmp or /var/tmp, that nobody else can enter. */
export function isPrivateToRoot(path: Bytes, { type, uid, mode }: Stat, { realPath }: Facts): boolean {
  // With an ACL the group bits are its mask, so this covers named users and groups too.
  if (type !== 'directory' || uid !== 0 || (mode & 0o077) !== 0) return false;
  const isInTmp = ['/tmp', '/var/tmp'].some((directory) => realPath(directory) === parentPath(path));
  return isInTmp && !SHARED_WITH_A_SERVICE.test(baseName(path));
}

export class StaleTally {
  inUse = false;
  private readonly sums = new Map<Kind, Sum>();
  private futureExample: Bytes | undefined;
  private lastAdded: Bytes | undefined;

  add(kind: Kind, job: StaleJob, path: Bytes, stat: Stat, lastUsed: number): void {
    // Two jobs on one directory name the same entry one after the other.
    if (path === this.lastAdded) return;
    this.lastAdded = path;
    const sum = this.sums.get(kind) ?? { job, count: 0, bytes: 0, oldest: lastUsed };
    this.sums.set(kind, sum);
    sum.count++;
    if (stat.type !== 'directory') sum.bytes += stat.size;
    if (lastUsed < sum.oldest) Object.assign(sum, { job, oldest: lastUsed });
    if (kind === 'future' && !(this.futureExample && this.futureExample < path)) this.futureExample = path;
  }

  conclude(path: Bytes, stat: Stat, facts: Facts): StaleEntry | undefined {
    if (this.sums.size === 0) return undefined;
    const isPrivate = isPrivateToRoot(path, stat, facts);
    // A device that others can reach is a finding of device-outside-dev instead.
    const lasting = this.total(isPrivate ? ['expired', 'future', 'device'] : ['expired', 'future']);
    // An empty directory among files in use is no leftover.
    const total = lasting ?? (this.inUse || this.sums.has('device') ? undefined : this.total(['touched']));
    if (!total) return undefined;

    let cause: StaleCause = this.sums.has('expired') ? 'not-cleaned' : 'future-date';
    if (!lasting) cause = 'kept-fresh';
    else if (isPrivate) cause = 'private-leftover';
    return {
      ...total,
      path,
      stat,
      cause,
      devices: isPrivate ? (this.sums.get('device')?.count ?? 0) : 0,
      futureDated: this.sums.get('future')?.count ?? 0,
      futureExample: this.futureExample,
      inUse: this.inUse,
    };
  }

  private total(kinds: Kind[]): Sum | undefined {
    const sums = kinds.flatMap((kind) => this.sums.get(kind) ?? []);
    if (sums.length === 0) return undefined;
    return sums.reduce((a, b) => ({
      job: b.oldest < a.oldest ? b.job : a.job,
      count: a.count + b.count,
      bytes: a.bytes + b.bytes,
      oldest: Math.min(a.oldest, b.oldest),
    }));
  }
}
