import { type Bytes, baseName, parentPath } from '@hierwatch/contracts';

/** A set of symlink-free paths, kept by directory so that a million of them cost little more than their names. */
export class PathSet {
  private readonly byDirectory = new Map<Bytes, Set<Bytes>>();

  has(directory: Bytes, name: Bytes): boolean {
    return this.byDirectory.get(directory)?.has(name) ?? false;
  }

  add(path: Bytes): void {
    const [directory, name] = [parentPath(path), baseName(path)];
    if (!this.byDirectory.get(directory)?.add(name)) this.byDirectory.set(directory, new Set([name]));
  }
}
