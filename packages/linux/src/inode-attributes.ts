// What an inode carries beyond its stat. Reading it opens no FIFO or device, and moves no atime.

import { constants } from 'node:os';
import type { Bytes } from '@hierwatch/contracts';
import { AT_EMPTY_PATH } from './abi.ts';
import { type Entry, EntryCursor } from './entry.ts';
import { descriptorPath, reopenForReading } from './quiet-open.ts';
import { StatxView } from './statx-view.ts';
import { close, cString, libc, NativeBuffer, orMinusErrno, statx } from './syscalls.ts';
import type { Tree } from './tree.ts';
import { ifSeen, unseenByErrno } from './unseen.ts';

export interface AclEntry {
  tag: 'user' | 'group' | 'mask' | 'other';
  /** Set for a named user or group. */
  id?: number;
  /** Read 4, write 2, execute 1. */
  permissions: number;
}

const { ENODATA, ENOTSUP, ENOTTY, EINVAL, ENOSYS } = constants.errno;
const FS_IOC_GETFLAGS = 0x80086601;
const STATX_ATTR_IMMUTABLE = 0x10;
const XATTR_SIZE_MAX = 65_536;
const XATTR_NAME_MAX = 255;

const native = {
  getxattr: libc.func('long getxattr(uintptr_t, uintptr_t, uintptr_t, size_t)'),
  listxattr: libc.func('long listxattr(uintptr_t, uintptr_t, size_t)'),
  ioctl: libc.func('int ioctl(int, unsigned long, uintptr_t)'),
};

const nameBuffer = new NativeBuffer(XATTR_NAME_MAX + 1);
const valueBuffer = new NativeBuffer(XATTR_SIZE_MAX);
const statxView = new StatxView(new NativeBuffer(StatxView.SIZE));

/** The xattr calls take no O_PATH descriptor, but its name in /proc leads to the inode, even to a symlink's. */
function queryXattrs(tree: Tree, path: Bytes, query: (pathAddress: number) => number): Bytes | undefined {
  return tree.withPinned(path, 'keep-last', ({ descriptor }) => {
    const length = orMinusErrno(query(cString(descriptorPath(descriptor))));
    if (length >= 0) return valueBuffer.bytes.toString('latin1', 0, length);
    if (length === -ENODATA || length === -ENOTSUP) return undefined;
    throw unseenByErrno(path, length);
  });
}

/** The names of a path's extended attributes. Like all of this module, it does not follow a last symlink. */
export function listXattrs(tree: Tree, path: Bytes): Bytes[] {
  const names = queryXattrs(tree, path, (address) => native.listxattr(address, valueBuffer.address, XATTR_SIZE_MAX));
  return names?.split('\0').slice(0, -1) ?? [];
}

export function readXattr(tree: Tree, path: Bytes, name: Bytes): Bytes | undefined {
  if (name === '' || name.length > XATTR_NAME_MAX) return undefined;
  nameBuffer.bytes[nameBuffer.bytes.write(name, 'latin1')] = 0;
  return queryXattrs(tree, path, (address) =>
    native.getxattr(address, nameBuffer.address, valueBuffer.address, XATTR_SIZE_MAX),
  );
}

const ACL_TAGS: Record<number, { tag: AclEntry['tag']; named: boolean }> = {
  1: { tag: 'user', named: false },
  2: { tag: 'user', named: true },
  4: { tag: 'group', named: false },
  8: { tag: 'group', named: true },
  16: { tag: 'mask', named: false },
  32: { tag: 'other', named: false },
};

/** A POSIX ACL. Empty if there is none, as when the mode says it all. */
export function readAcl(tree: Tree, path: Bytes, kind: 'access' | 'default'): AclEntry[] {
  const value = Buffer.from(readXattr(tree, path, `system.posix_acl_${kind}`) ?? '', 'latin1');
  const entries: AclEntry[] = [];
  // A version of four bytes, then for each entry a tag and permissions of two bytes and an id of four.
  for (let offset = 4; offset + 8 <= value.length; offset += 8) {
    const known = ACL_TAGS[value.readUInt16LE(offset)];
    if (!known) continue;
    const entry = { tag: known.tag, permissions: value.readUInt16LE(offset + 2) };
    entries.push(known.named ? { ...entry, id: value.readUInt32LE(offset + 4) } : entry);
  }
  return entries;
}

/** For the entry that the walker is on, one system call says no. */
export function mayHaveAcl(entry: Entry): boolean {
  // A long ACL does not fit the small buffer, and so counts as unseen.
  return (
    !(entry instanceof EntryCursor) ||
    (ifSeen(() => entry.readSmallXattr('system.posix_acl_access') !== undefined) ?? true)
  );
}

/** The FS_*_FL bits that lsattr shows. Undefined for what has none: only regular files and directories are opened. */
export function readFileAttributes(tree: Tree, path: Bytes): number | undefined {
  return tree.withPinned(path, 'keep-last', (pinned) => {
    if (pinned.stat.type !== 'file' && pinned.stat.type !== 'directory') return undefined;
    if (!tree.holdsFiles(tree.mounts.holding(pinned.path))) return undefined;
    const descriptor = reopenForReading(pinned.descriptor);
    if (descriptor < 0) throw unseenByErrno(path, descriptor);
    const result = orMinusErrno(native.ioctl(descriptor, FS_IOC_GETFLAGS, valueBuffer.address));
    close(descriptor);
    if (result >= 0) return valueBuffer.bytes.readUInt32LE(0);
    if ([ENOTTY, ENOTSUP, EINVAL, ENOSYS].includes(-result)) return undefined;
    throw unseenByErrno(path, result);
  });
}

/** Whether `chattr +i` is set. Unlike {@link readFileAttributes}, it needs no right to read the file. */
export function isImmutable(tree: Tree, path: Bytes): boolean {
  const attributes = tree.withPinned(path, 'keep-last', ({ descriptor }) => {
    const result = statx(descriptor, cString(''), AT_EMPTY_PATH, statxView.buffer);
    if (result < 0) throw unseenByErrno(path, result);
    return statxView.attributes;
  });
  return ((attributes ?? 0) & STATX_ATTR_IMMUTABLE) !== 0;
}

/** Whether the inode behind a descriptor has an access ACL. For this package's own modules. */
export function hasAccessAcl(descriptor: number): boolean {
  nameBuffer.bytes.write('system.posix_acl_access\0', 'latin1');
  return native.getxattr(cString(descriptorPath(descriptor)), nameBuffer.address, valueBuffer.address, 0) > 0;
}

/** Whether the path's filesystem can hold an extended attribute of this name. ACLs are such attributes too. */
export function supportsXattr(tree: Tree, path: Bytes, name: Bytes): boolean {
  if (name === '' || name.length > XATTR_NAME_MAX) return false;
  const result = tree.withPinned(path, 'keep-last', ({ descriptor }) => {
    nameBuffer.bytes.write(`${name}\0`, 'latin1');
    return orMinusErrno(
      native.getxattr(cString(descriptorPath(descriptor)), nameBuffer.address, valueBuffer.address, 0),
    );
  });
  return result !== -ENOTSUP;
}
