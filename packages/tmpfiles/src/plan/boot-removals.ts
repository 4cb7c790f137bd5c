import { type Bytes, isBelow, parentPath } from '@hierwatch/contracts';
import type { Tree } from '@hierwatch/linux';
import { matchesShield } from '../glob/index.ts';
import type { Line } from '../line.ts';

const IN_MEMORY = new Set(['tmpfs', 'devtmpfs', 'ramfs']);

/** Which paths a boot or the daily cleanup removes, going only by the text of the lines. */
export class BootRemovals {
  private readonly removing: Line[];
  private readonly emptied: Bytes[];
  private readonly aged: Bytes[];

  constructor(
    private readonly tree: Tree,
    lines: Line[],
  ) {
    this.removing = lines.filter(({ type }) => type === 'r' || type === 'R');
    this.emptied = lines.filter(({ type }) => type === 'D').map(({ path }) => path);
    this.aged = lines
      .filter(({ type, age, bootOnly }) => 'dDevqQC'.includes(type) && Number.isFinite(age?.microseconds) && !bootOnly)
      .map(({ path }) => path);
  }

  /** An `r` or `R` line names it, or an `R` line a directory above it. */
  isRemoved(path: Bytes): boolean {
    return this.removing.some((line) => {
      for (let each = path; each !== '/'; each = parentPath(each)) {
        if (matchesShield(line.path, each)) return true;
        if (line.type === 'r') break;
      }
      return false;
    });
  }

  /** It is below the directory of a `D` line. */
  isEmptied(path: Bytes): boolean {
    return this.emptied.some((directory) => isBelow(path, directory));
  }

  /** It is below a directory that the daily cleanup ages. */
  isAged(path: Bytes): boolean {
    return this.aged.some((directory) => isBelow(path, directory));
  }

  /** Whatever is there now is gone by the time that the next boot creates anything. */
  isClearedAtBoot(path: Bytes): boolean {
    const mount = this.tree.mounts.holding(parentPath(path));
    return (this.tree.live && IN_MEMORY.has(mount.type)) || this.isEmptied(path) || this.isRemoved(path);
  }
}
