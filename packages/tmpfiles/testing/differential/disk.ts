// Builds, reads and removes a case's tree without starting a process, and without the planner's own readers.
import fs from 'node:fs';
import { libc } from '../../../linux/src/syscalls.ts';
import type { NodeSpec } from './generate-tree.ts';

const mknod = libc.func('int mknod(const void *, unsigned int, unsigned long)');
const setXattr = libc.func('int lsetxattr(const void *, const char *, const void *, size_t, int)');
const getXattr = libc.func('long lgetxattr(const void *, const char *, void *, size_t)');
const listXattrs = libc.func('long llistxattr(const void *, void *, size_t)');
const flock = libc.func('int flock(int, int)');
const ioctl = libc.func('int ioctl(int, unsigned long, void *)');

const [GET_FLAGS, SET_FLAGS, IMMUTABLE] = [0x80086601, 0x40086602, 0x10];
const LOCK_SHARED = 1;
const FORMATS = {
  fifo: 0o010000,
  'character-device': 0o020000,
  directory: 0o040000,
  'block-device': 0o060000,
  file: 0o100000,
  symlink: 0o120000,
  socket: 0o140000,
};
const TYPE_OF = new Map(Object.entries(FORMATS).map(([type, format]) => [format, type]));
const scratch = Buffer.alloc(4096);

const bytes = (text: string) => Buffer.from(text, 'latin1');

function check(result: number, what: string) {
  if (result < 0) throw new Error(`${what} failed`);
  return result;
}

function fileFlags(path: string, request: number, value = 0) {
  const descriptor = fs.openSync(bytes(path), fs.constants.O_RDONLY | fs.constants.O_NOFOLLOW);
  scratch.writeUInt32LE(value);
  const result = ioctl(descriptor, request, scratch);
  fs.closeSync(descriptor);
  check(result, `chattr ${path}`);
  return scratch.readUInt32LE();
}

/** The kernel's form of an ACL that agrees with `mode` and names user 1001. */
function encodeAcl(mode: number, permissions: number) {
  const entries = { 1: mode >> 6, 2: permissions, 4: 5, 16: mode >> 3, 32: mode };
  const value = Buffer.alloc(44);
  value.writeUInt32LE(2);
  Object.entries(entries).forEach(([tag, bits], index) => {
    value.writeUInt16LE(Number(tag), 4 + index * 8);
    value.writeUInt16LE(bits & 7, 6 + index * 8);
    value.writeUInt32LE(1001, 8 + index * 8);
  });
  return value;
}

/** Leaves out what the mode says too: the owner, the others and the mask. */
function aclBeyondMode(value: Buffer) {
  const kept = [];
  for (let offset = 4; offset < value.length; offset += 8) {
    if (![1, 16, 32].includes(value.readUInt16LE(offset))) kept.push(value.toString('hex', offset, offset + 8));
  }
  return kept.join();
}

/** `now` is in seconds, on systemd's clock. Returns the descriptors that hold the tree's locks. */
export function buildTree(root: string, nodes: NodeSpec[], now: number) {
  for (const { path, type, target, content = '' } of nodes) {
    const at = bytes(root + path);
    if (type === 'directory') fs.mkdirSync(at);
    else if (type === 'file') fs.writeFileSync(at, content);
    else if (type === 'symlink') fs.symlinkSync(bytes(target), at);
    else if (type === 'hard-link') fs.linkSync(bytes(root + target), at);
    else check(mknod(bytes(`${root}${path}\0`), FORMATS[type], 7), `mknod ${path}`);
  }
  for (const node of nodes) {
    const { path, type, uid = 0, gid = 0, mode = 0o755, atime = 60.5, mtime = 60.5 } = node;
    if (type === 'hard-link') continue;
    const at = bytes(root + path);
    const set = (name, value) => check(setXattr(bytes(`${root}${path}\0`), name, value, value.length, 0), name);
    fs.lchownSync(at, uid, gid);
    if (type !== 'symlink') fs.chmodSync(at, mode);
    if (node.acl !== undefined) set('system.posix_acl_access', encodeAcl(mode, node.acl));
    if (node.defaultAcl !== undefined) set('system.posix_acl_default', encodeAcl(0o750, node.defaultAcl));
    if (node.xattr) set('user.a', bytes(node.xattr));
    fs.lutimesSync(at, now - atime * 86_400, now - mtime * 86_400);
    if (node.immutable) fileFlags(root + path, SET_FLAGS, IMMUTABLE);
  }
  const locks = nodes.filter(({ locked }) => locked).map(({ path }) => fs.openSync(bytes(root + path), 'r'));
  for (const descriptor of locks) check(flock(descriptor, LOCK_SHARED), 'flock');
  return locks;
}

function xattrsOf(path: string) {
  const at = bytes(`${path}\0`);
  const names = scratch.toString('latin1', 0, check(listXattrs(at, scratch, scratch.length), 'listxattr'));
  const read = (name) => Buffer.from(scratch.subarray(0, check(getXattr(at, name, scratch, scratch.length), name)));
  return new Map(
    names
      .split('\0')
      .slice(0, -1)
      .sort()
      .map((name) => [name, read(name)]),
  );
}

/** Each path at and below /t: its state, and what it has for each action that a plan can name. */
export function snapshot(root: string, path = '/t', into = new Map()) {
  const at = bytes(root + path);
  const stat = fs.lstatSync(at, { throwIfNoEntry: false });
  if (!stat) return into;
  const type = TYPE_OF.get(stat.mode & 0o170000);
  const state = {
    type,
    mode: stat.mode & 0o7777,
    uid: stat.uid,
    gid: stat.gid,
    ...(type === 'symlink' && { target: fs.readlinkSync(at, 'latin1') }),
    ...(type.endsWith('device') && { device: { major: stat.rdev >> 8, minor: stat.rdev & 255 } }),
  };
  const xattrs = xattrsOf(root + path);
  const access = aclBeyondMode(xattrs.get('system.posix_acl_access') ?? bytes(''));
  const aspects = {
    'set-mode': state.mode,
    'set-owner': stat.uid,
    'set-group': stat.gid,
    'set-acl': `${access} ${xattrs.get('system.posix_acl_default')?.toString('hex')}`,
    'set-xattrs': [...xattrs].filter(([name]) => !name.startsWith('system.')).join(),
    'set-attributes': type === 'file' || type === 'directory' ? fileFlags(root + path, GET_FLAGS) : 0,
    write: type === 'file' && stat.size > 0 ? fs.readFileSync(at, 'latin1') : '',
  };
  into.set(path, { state, aspects, kind: [type, state.target, stat.rdev].join(), stat });
  if (type === 'directory') for (const name of fs.readdirSync(at, 'latin1')) snapshot(root, `${path}/${name}`, into);
  return into;
}

export function removeTree(root: string, last, locks: number[]) {
  for (const descriptor of locks) fs.closeSync(descriptor);
  for (const [path, { aspects }] of last) if (aspects['set-attributes'] & IMMUTABLE) fileFlags(root + path, SET_FLAGS);
  for (const [path, { state }] of [...last].reverse()) {
    if (state.type === 'directory') fs.rmdirSync(bytes(root + path));
    else fs.unlinkSync(bytes(root + path));
  }
}
