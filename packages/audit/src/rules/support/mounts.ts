import { posix } from 'node:path';
import { type Bytes, parentPath } from '@hierwatch/contracts';
import type { Mount, MountTable } from '@hierwatch/linux';
import type { Facts, RuleContext } from '../../rule.ts';

export function unlessLive({ tree }: Facts): string | undefined {
  return tree.live ? undefined : 'Only a running system has mounts to judge.';
}

/** systemd binds a directory onto itself to sandbox a service, and that says nothing of the host's layout. */
export function isBoundOntoItself(mount: Mount, mounts: MountTable): boolean {
  if (mount.path === '/') return false;
  const outer = mounts.holding(parentPath(mount.path));
  const covered = posix.join(outer.root, posix.relative(outer.path, mount.path));
  return outer.filesystem === mount.filesystem && covered === mount.root;
}

export interface Placement {
  /** After symlinks. */
  path: Bytes;
  /** The mount that holds it. */
  mount: Mount;
  isMountPoint: boolean;
}

/** Where a directory lies. Undefined if it is absent or hidden. No call is made on a mount point itself. */
export function placementOf(directory: Bytes, context: RuleContext): Placement | undefined {
  const { tree } = context.facts;
  const path = tree.mounts.at(directory) ? directory : context.attempt(() => tree.stat(directory))?.path;
  if (path === undefined) return undefined;
  let mount = tree.mounts.holding(path);
  if (/\/systemd-private-[^/]+\/tmp$|\/systemd\/inaccessible\//.test(mount.root)) {
    const explanation = 'The scan runs in a sandbox that hides this directory, as PrivateTmp= and ProtectHome= do.';
    context.unseen({ path, reason: 'sandboxed', explanation, deliberate: false });
    return undefined;
  }
  while (isBoundOntoItself(mount, tree.mounts)) mount = tree.mounts.holding(parentPath(mount.path));
  return { path, mount, isMountPoint: mount.path === path };
}

export function describePlacement({ mount }: Placement): Bytes {
  return `on the ${mount.type} filesystem mounted at ${mount.path}`;
}
