// systemd's cleanup of one directory, as a visitor that removes nothing. It holds one object per open directory.
import { type Bytes, joinPath } from '@hierwatch/contracts';
import type { Entry, Stat, UnseenError, Visitor } from '@hierwatch/linux';
import type { AgeField, Line } from '../line.ts';
import type { Behaviour } from '../versions.ts';
import type { Shields } from './shields.ts';

export type KeepReason =
  | 'mount-point'
  | 'shielded'
  | 'filesystem-metadata'
  | 'locked'
  | 'sticky'
  | 'live-socket'
  | 'device'
  | 'first-level'
  | 'too-deep'
  | 'young'
  | 'not-empty';

/** Paths are free of symlinks. A `stat` is valid only during the call. */
export interface CleanupSink {
  /** Contents come before their directory. `lastUsed` is the latest of the timestamps that count. */
  remove(path: Bytes, stat: Stat, lastUsed: number): void;
  /** `shield` is the line behind the reason `shielded`. A mount that the walk skipped has no `stat`. */
  keep?(path: Bytes, reason: KeepReason, stat?: Stat, shield?: Line): void;
  /** What was not seen counts as kept. */
  unseen?(problem: UnseenError): void;
}

/** The disk as earlier jobs of the same run have left it. */
export interface Overlay {
  isGone(entry: Entry): boolean;
  /** Returns the stat with the timestamps that earlier removals have changed. */
  current(path: Bytes, stat: Stat): Stat;
  /** Whether the kernel would refuse to remove it. */
  isUnremovable(entry: Entry): boolean;
}

/** What stays the same throughout one job. */
export interface CleanupSettings {
  age: AgeField;
  /** Microseconds since 1970. */
  cutoff: number;
  behaviour: Behaviour;
  startsAtMountPoint: boolean;
  sink: CleanupSink;
  overlay: Overlay | undefined;
  isLocked(entry: Entry): boolean;
  isBound(socketPath: Bytes): boolean;
}

const STICKY = 0o1000;
const MAX_DEPTH = 256;
const JOURNAL_AND_QUOTA_FILES = new Set(['.journal', 'aquota.user', 'aquota.group']);

export function lastUsed(stat: Stat, { age, behaviour }: Pick<CleanupSettings, 'age' | 'behaviour'>): number {
  const times = stat.type === 'directory' ? age.directoryTimes : age.fileTimes;
  let latest = Number.NEGATIVE_INFINITY;
  if (times.includes('a')) latest = stat.atime;
  if (times.includes('b') && behaviour.cleanupUsesBirthTime) latest = Math.max(latest, stat.btime ?? latest);
  if (times.includes('c')) latest = Math.max(latest, stat.ctime);
  if (times.includes('m')) latest = Math.max(latest, stat.mtime);
  return latest;
}

export class CleanupVisitor implements Visitor {
  /** Entries that were met and not removed. */
  private remaining = 0;
  /** The depth of the entries that it visits; 1 directly in the job's directory. */
  private readonly depth: number;

  constructor(
    private readonly settings: CleanupSettings,
    /** The path as systemd spells it, which may lead through symlinks. */
    private readonly path: Bytes,
    private readonly shields: Shields,
    /** Absent for the job's own directory, which is never removed. */
    private readonly self?: { parent: CleanupVisitor; realPath: Bytes; stat: Stat; isUnremovable: boolean },
  ) {
    this.depth = (self?.parent.depth ?? 0) + 1;
  }

  visit(entry: Entry): Visitor | undefined {
    const { overlay } = this.settings;
    if (overlay?.isGone(entry)) return undefined;
    const isUnremovable = overlay?.isUnremovable(entry) ?? false;
    this.remaining++;
    const shield = entry.mount ? undefined : this.shields.lineFor(entry);
    const reason = shield ? 'shielded' : this.reasonToSkip(entry);
    if (reason) this.settings.sink.keep?.(entry.path, reason, entry, shield);
    else if (entry.type !== 'directory') this.removeOrKeep(entry, entry, !isUnremovable);
    else {
      const self = { parent: this, realPath: entry.path, stat: entry.snapshot(), isUnremovable };
      return new CleanupVisitor(this.settings, joinPath(this.path, entry.name), this.shields.inside(entry.name), self);
    }
    return undefined;
  }

  unseen(problem: UnseenError): void {
    this.remaining++;
    if (problem.deliberate) this.settings.sink.keep?.(problem.path, 'mount-point');
    else this.settings.sink.unseen?.(problem);
  }

  leave(): void {
    this.self?.parent.removeOrKeep(
      { path: this.self.realPath },
      this.self.stat,
      this.remaining === 0 && !this.self.isUnremovable,
    );
  }

  /** Why an entry and its contents are kept whatever their age. */
  private reasonToSkip(entry: Entry): KeepReason | undefined {
    const { behaviour, startsAtMountPoint, isLocked, isBound } = this.settings;
    if (entry.mount) return 'mount-point';
    if (this.depth > MAX_DEPTH + 1) return 'too-deep';
    const mayBeMetadata = startsAtMountPoint && this.depth === 1 && entry.uid === 0;
    const { type } = entry;
    if (type === 'directory') {
      if (mayBeMetadata && entry.name === 'lost+found') return 'filesystem-metadata';
      return behaviour.cleanupSkipsLockedDirectories && isLocked(entry) ? 'locked' : undefined;
    }
    if (entry.mode & STICKY) return 'sticky';
    if (mayBeMetadata && type === 'file' && JOURNAL_AND_QUOTA_FILES.has(entry.name)) return 'filesystem-metadata';
    if (type === 'socket' && isBound(joinPath(this.path, entry.name))) return 'live-socket';
    if (type === 'character-device' || type === 'block-device') return 'device';
    return behaviour.cleanupSkipsLockedFiles && isLocked(entry) ? 'locked' : undefined;
  }

  /** The path is wrapped so that it is built only when the sink wants it. */
  private removeOrKeep(place: { readonly path: Bytes }, stat: Stat, isRemovable: boolean): void {
    const { age, cutoff, sink, overlay } = this.settings;
    const used = lastUsed(overlay?.current(place.path, stat) ?? stat, this.settings);
    if (age.keepFirstLevel && this.depth === 1) sink.keep?.(place.path, 'first-level', stat);
    else if (used >= cutoff) sink.keep?.(place.path, 'young', stat);
    else if (!isRemovable) sink.keep?.(place.path, 'not-empty', stat);
    else {
      this.remaining--;
      sink.remove(place.path, stat, used);
    }
  }
}
