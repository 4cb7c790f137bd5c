import type { Bytes } from '@hierwatch/contracts';
import { ifSeen, type Stat, type Tree } from '@hierwatch/linux';
import type { Line } from '../line.ts';
import type { Change } from './changes.ts';
import type { InodeState } from './inode.ts';
import { identityOf } from './virtual-tree.ts';

/** The removals of one run: all are counted, and the first `maxListed` are listed. */
export class RemovalLog {
  count = 0;
  bytesFreed = 0;
  private readonly listed: Change[] = [];
  private readonly recreated = new Set<Bytes>();
  private readonly removedLinks = new Map<string, number>();

  constructor(
    private readonly disk: Tree,
    readonly maxListed: number,
  ) {}

  add(path: Bytes, stat: Stat, { source }: Line): void {
    const identity = identityOf(stat);
    if (identity) this.removedLinks.set(identity, this.removedLinkCount(stat) + 1);
    const bytes = !identity || this.removedLinkCount(stat) === stat.links ? stat.allocated : 0;
    this.count++;
    this.bytesFreed += bytes;
    if (this.listed.length >= this.maxListed) return;
    this.listed.push({ path, action: 'remove', source, before: this.stateOf(path, stat), after: undefined, bytes });
  }

  /** A removed path was created again. If it has the same type, its space no longer counts as freed. */
  markRecreated(path: Bytes, stat: Stat, isSameType: boolean): void {
    this.recreated.add(path);
    this.count--;
    if (isSameType && !identityOf(stat)) this.bytesFreed -= stat.allocated;
  }

  /** How many names of a hard-linked file are gone. */
  removedLinkCount(stat: Stat): number {
    return this.removedLinks.get(identityOf(stat) ?? '') ?? 0;
  }

  changes(): Change[] {
    return this.listed.filter(({ path }) => !this.recreated.has(path));
  }

  private stateOf(path: Bytes, stat: Stat): InodeState {
    const { type, mode, uid, gid } = stat;
    const state: InodeState = { type, mode, uid, gid };
    const target = type === 'symlink' ? ifSeen(() => this.disk.readLink(path)) : undefined;
    if (target !== undefined) state.target = target;
    if (type.endsWith('device')) state.device = { major: stat.deviceMajor, minor: stat.deviceMinor };
    return state;
  }
}
