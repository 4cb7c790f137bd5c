import { type Bytes, parentPath } from '@hierwatch/contracts';
import { type Mount, type Tree, UnseenError } from '@hierwatch/linux';
import type { Exclusions } from './exclusions.ts';

/** Decides which parts of a tree the walk leaves out on purpose. */
export class Scope {
  constructor(
    private readonly tree: Tree,
    readonly exclusions: Exclusions,
  ) {}

  /** A bind mount is left out if the walk meets the same directory elsewhere. */
  refuseMount(mount: Mount): UnseenError | undefined {
    const excluded = this.exclusions.covering(mount.path);
    if (excluded) return excluded;
    const original = this.tree.mounts.originalsOf(mount).find((path) => this.reaches(path));
    if (original === undefined) return undefined;
    return new UnseenError(mount.path, 'bind-mount', `A bind mount of ${original}, which is scanned there.`, true);
  }

  /** Whether no mount on the way to a path is left out. */
  private reaches(path: Bytes): boolean {
    for (let ancestor = path; ancestor !== '/'; ancestor = parentPath(ancestor)) {
      const mount = this.tree.mounts.at(ancestor);
      if (mount && !this.tree.holdsFiles(mount)) return false;
    }
    return !this.exclusions.covering(path);
  }
}
