import { type Bytes, joinPath } from '@hierwatch/contracts';
import { ifSeen, type Tree } from '@hierwatch/linux';

/**
 * The directories in which OSTree keeps its objects and deployments. The booted deployment is among them, and is
 * scanned at /. Empty on other systems.
 */
export function ostreeStores(tree: Tree): Bytes[] {
  const isRootsDirectory = (path: Bytes): boolean => {
    const found = ifSeen(() => tree.lstat(path));
    return (
      found?.path === path && found.stat.type === 'directory' && found.stat.uid === 0 && !(found.stat.mode & 0o022)
    );
  };
  const top = '/sysroot/ostree';
  if (!isRootsDirectory('/sysroot') || !isRootsDirectory(top)) return [];
  const systems = ifSeen(() => [...tree.list(`${top}/deploy`)]) ?? [];
  const deployments = systems.map((name) => `${joinPath(`${top}/deploy`, name)}/deploy`);
  return [`${top}/repo`, ...deployments].filter(isRootsDirectory);
}
