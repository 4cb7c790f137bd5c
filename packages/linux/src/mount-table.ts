import { readFileSync } from 'node:fs';
import { type Bytes, baseName, isAtOrBelow, isBelow, parentPath } from '@hierwatch/contracts';
import { type Mount, parseMountinfo, visibleMounts } from './mountinfo.ts';
import { PathMap } from './path-map.ts';
import { UnseenError } from './unseen.ts';

/** `path`, which is at or below `from`, moved to the same place below `to`. */
function rebase(path: Bytes, from: Bytes, to: Bytes): Bytes {
  const rest = from === '/' ? path : path.slice(from.length);
  if (rest === '' || rest === '/') return to;
  return to === '/' ? rest : to + rest;
}

/** The mounts of an audited tree, by their paths inside it. Building it makes no call on any of them. */
export class MountTable {
  private readonly byPath = new Map<Bytes, Mount>();
  private readonly byParent = new PathMap<Map<Bytes, Mount>>();
  private readonly top: Mount;

  constructor(hostMounts: Mount[], root: Bytes) {
    const visible = visibleMounts(hostMounts);
    const holder = visible
      .filter(({ path }) => isAtOrBelow(root, path))
      .sort((a, b) => b.path.length - a.path.length)[0];
    // The root was asked for by name, so it counts as local whatever it lies on. In a chroot, no mount holds it.
    this.top = holder
      ? { ...holder, root: rebase(root, holder.path, holder.root), path: '/', kind: 'local' }
      : {
          id: 0,
          parentId: 0,
          filesystem: '',
          root: '/',
          path: '/',
          options: [],
          filesystemOptions: [],
          type: 'unknown',
          kind: 'local',
        };
    this.byPath.set('/', this.top);

    for (const hostMount of visible.filter(({ path }) => isBelow(path, root))) {
      const mount = { ...hostMount, path: rebase(hostMount.path, root, '/') };
      const parent = parentPath(mount.path);
      this.byPath.set(mount.path, mount);
      this.byParent.set(
        parent,
        (this.byParent.get(parent) ?? new Map<Bytes, Mount>()).set(baseName(mount.path), mount),
      );
    }
  }

  static readHost(): Mount[] {
    try {
      return parseMountinfo(readFileSync('/proc/self/mountinfo', 'latin1'));
    } catch (cause) {
      throw new Error(
        'Cannot read /proc/self/mountinfo. Mount /proc: without it, a scan could hang on a remote mount.',
        { cause },
      );
    }
  }

  all(): Mount[] {
    return [...this.byPath.values()];
  }

  /** The mount whose mount point is exactly this symlink-free path. */
  at(path: Bytes): Mount | undefined {
    return this.byPath.get(path);
  }

  /** The mounts directly in a directory, by name. */
  inDirectory(path: Bytes): ReadonlyMap<Bytes, Mount> | undefined {
    return this.byParent.get(path);
  }

  holding(path: Bytes): Mount {
    for (let ancestor = path; ancestor !== '/'; ancestor = parentPath(ancestor)) {
      const mount = this.byPath.get(ancestor);
      if (mount) return mount;
    }
    return this.top;
  }

  /** The other paths that show what a bind mount shows, through mounts nearer to their filesystem's root. */
  originalsOf(mount: Mount): Bytes[] {
    const precedes = (other: Mount): boolean =>
      other.root === mount.root
        ? (other.path.length - mount.path.length || other.id - mount.id) < 0
        : isBelow(mount.root, other.root) && !mount.root.endsWith('//deleted');
    return this.all()
      .filter((other) => other.filesystem === mount.filesystem && precedes(other))
      .map((other) => ({ other, path: rebase(mount.root, other.root, other.path) }))
      .filter(({ other, path }) => this.holding(path) === other)
      .map(({ path }) => path);
  }
}

const WHY_LEFT_ALONE = {
  pseudo: 'A kernel interface',
  remote: 'A remote filesystem',
  fuse: 'A FUSE filesystem',
  autofs: 'An automount point',
  local: 'Another filesystem',
} as const;

export function unseenMount(mount: Mount): UnseenError {
  return new UnseenError(mount.path, `${mount.kind}-mount`, `${WHY_LEFT_ALONE[mount.kind]} (${mount.type}).`, true);
}
