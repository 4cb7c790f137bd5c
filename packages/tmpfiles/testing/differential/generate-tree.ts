import { posix } from 'node:path';
import type { Random } from './random.ts';

export interface NodeSpec {
  path: string;
  type: 'directory' | 'file' | 'symlink' | 'hard-link' | 'fifo' | 'socket' | 'character-device' | 'block-device';
  /** Of a symlink, or the other name of a hard link. */
  target?: string;
  mode?: number;
  uid?: number;
  gid?: number;
  content?: string;
  /** Permissions for user 1001. */
  acl?: number;
  defaultAcl?: number;
  xattr?: string;
  immutable?: boolean;
  /** With flock, by another process than systemd. */
  locked?: boolean;
  /** Days before the run. */
  atime?: number;
  mtime?: number;
}

const PLAIN_NAMES = ['a', 'b', 'c', 'ab', 'a.k', '.h', '.h.k', '7'];
const ODD_NAMES = ['x y', 'caf\xc3\xa9', 's*', '[b]', '{a,b}', '-n', 'bad\xff', 'new\nline', "it's"];
export const IDS = [0, 0, 0, 0, 1000, 1001];
const DIRECTORY_MODES = [0o755, 0o755, 0o700, 0o1777, 0o2775, 0o555];
const FILE_MODES = [0o644, 0o644, 0o600, 0o755, 0o444, 0o4755, 0o2755, 0o1644, 0];
/** Half a day off every age, so that no verdict hangs on how long a case takes. */
const DAYS_AGO = [-2.5, 0.5, 2.5, 7.5, 20.5, 20.5, 60.5, 60.5, 400.5];

export function pickName(random: Random) {
  return random.pick(random.chance(0.12) ? ODD_NAMES : PLAIN_NAMES);
}

/** A target with no `..`: it leads downwards, wherever the link is made or copied to. */
export function downwardTarget(random: Random) {
  return random.pick(['a', 'b', 'c', 'ab', 'a/b', './a', 'b/c', 'nothing', '.']);
}

/** A tree below /t, parents first. */
export function generateTree(random: Random, { devices, upwardLinks }) {
  const nodes = new Map<string, NodeSpec>();
  const ownersVary = random.chance(0.5);
  const types = ['directory', 'directory', 'directory', 'directory', 'file', 'file', 'file', 'file', 'file'];
  types.push('symlink', 'symlink', 'hard-link', 'fifo', 'socket');
  if (devices) types.push(random.pick(['character-device', 'block-device']));
  const ofType = (type) => [...nodes.values()].filter((node) => node.type === type).map(({ path }) => path);

  const add = (path, type) => {
    const node: NodeSpec = { path, type };
    if (type === 'hard-link') {
      node.target = random.pick(ofType('file'));
      if (node.target) nodes.set(path, node);
      return;
    }
    node.uid = ownersVary ? random.pick(IDS) : 0;
    node.gid = random.pick(IDS);
    node.mtime = random.pick(DAYS_AGO);
    node.atime = random.chance(0.6) ? node.mtime : random.pick(DAYS_AGO);
    if (type === 'symlink') {
      const toExisting = posix.relative(posix.dirname(path), random.pick([...nodes.keys()])) || '.';
      const isAllowed = upwardLinks || !toExisting.startsWith('..');
      node.target = isAllowed && random.chance(0.7) ? toExisting : downwardTarget(random);
    } else {
      node.mode = random.pick(type === 'directory' ? DIRECTORY_MODES : FILE_MODES);
      if (random.chance(0.08)) node.acl = random.between(0, 7);
    }
    if (type === 'directory' && random.chance(0.08)) node.defaultAcl = random.between(0, 7);
    if (type === 'file') node.content = random.pick(['', 'hello', 'XY']);
    if (type === 'file' || type === 'directory') {
      if (random.chance(0.1)) node.xattr = random.pick(['1', '2']);
      node.immutable = random.chance(0.01);
      node.locked = random.chance(0.03);
    }
    nodes.set(path, node);
  };

  add('/t', 'directory');
  for (let count = random.between(4, 22); count > 0; count--) {
    const path = `${random.pick(ofType('directory'))}/${pickName(random)}`;
    if (!nodes.has(path)) add(path, random.pick(types));
  }
  return [...nodes.values()];
}
