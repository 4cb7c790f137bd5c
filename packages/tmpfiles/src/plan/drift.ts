import { type Bytes, isBelow } from '@hierwatch/contracts';
import type { Line } from '../line.ts';
import { CREATED_TYPE } from './created-type.ts';
import { extendedDrift, holdsAcls } from './drift-extended.ts';
import { identityDrift } from './drift-identity.ts';
import type { Drift } from './drift-types.ts';
import { LeftOut } from './refusal.ts';
import { find } from './resolve.ts';
import type { TypeClash } from './run.ts';
import { parseAclArgument } from './set-acl.ts';
import { isTrusted, type TreeViews } from './tree-views.ts';
import type { Node } from './virtual-tree.ts';

export type { Drift };

const FIELDS = [
  ['mode', 'mode'],
  ['owner', 'uid'],
  ['group', 'gid'],
] as const;
const STICKY = 0o1000;
const MASK_BITS = 0o070;

/** The sticky bit works the other way round from the rest, and matters only where others can write. */
function isStricter(observed: number, expected: number): boolean {
  const lostSticky = (expected & ~observed & STICKY) !== 0 && (observed & 0o022) !== 0;
  return (observed & ~expected & ~STICKY) === 0 && !lostSticky;
}

function leadsToDirectory({ wanted }: TreeViews, { path }: Node): boolean {
  try {
    return find(wanted.tree, path, { follow: true })?.inode.type === 'directory';
  } catch (error) {
    // It leads into /run or the like, which only a boot fills.
    if (error instanceof LeftOut) return true;
    throw error;
  }
}

/** The exemption for a wrong type that systemd also leaves alone. */
function typeExemption(views: TreeViews, { line, node, expected }: TypeClash): string | undefined {
  if (line.replaceWrongType || (line.plus && line.type !== 'C')) return undefined;
  if (line.type === 'L') return 'An L line without + only supplies a default, and yields to whatever is there.';
  if (line.type === 'C') return 'A C line only supplies a default, and yields to whatever is there.';
  if (expected === 'directory' && leadsToDirectory(views, node)) {
    return 'A symlink to a directory stands in for the directory, and systemd leaves it alone.';
  }
  return undefined;
}

function typeDrift(views: TreeViews, clash: TypeClash): Drift | undefined {
  const { line, node, expected } = clash;
  const { path, inode } = node;
  if (node.createdBy || !inode.origin) return undefined;
  const isReplaced = views.real.tree.removed.has(path);
  // Lines that differ in nothing but their type are all kept, and the disk can satisfy only one.
  const asksForIt = (other: Line): boolean => other.path === line.path && CREATED_TYPE[other.type] === inode.type;
  if (!isReplaced && views.lineSet.lines.some(asksForIt)) return undefined;

  const exemption = typeExemption(views, clash);
  const revertsAtBoot = isReplaced || views.removals.isClearedAtBoot(path);
  const failure = revertsAtBoot ? undefined : views.failureOf(line, path);
  return {
    path,
    stat: inode.origin.stat,
    line,
    aspect: 'type',
    observed: inode.type,
    expected,
    onlyStricter: false,
    revertsAtBoot,
    blockedBy: failure?.reason === 'wrong-type' ? undefined : failure,
    inTrustedDirectory: isTrusted(node.parent),
    ...(exemption && { exemption }),
  };
}

/**
 * The boot that creates a path works out its ACL's mask from the entries; later boots keep the group bits that another
 * line's mode sets. Neither mask is drift.
 */
function hasFirstBootMask({ lineSet, wanted }: TreeViews, { path, inode }: Node, observed: number): boolean {
  if (((observed ^ inode.mode) & ~MASK_BITS) !== 0 || inode.accessAcl.size === 0) return false;
  const declared = lineSet.lines
    .filter((line) => line.type === 'a' && line.path === path)
    .flatMap((line) => [...(parseAclArgument(wanted, line)?.access ?? [])]);
  const named = new Map(declared.filter(([key]) => !key.endsWith(':')));
  const isDeclared = [...inode.accessAcl.keys()].every((key) => key === 'group:' || named.has(key));
  const mask = [...named.values()].reduce((all, bits) => all | (bits << 3), inode.mode & MASK_BITS);
  return isDeclared && (observed & MASK_BITS) === (mask & MASK_BITS);
}

function permissionDrift(views: TreeViews, node: Node): Drift[] {
  const { path, inode, parent } = node;
  const stat = inode.origin?.stat;
  const isUdevs = inode.device !== undefined && isBelow(path, '/dev');
  return FIELDS.flatMap(([aspect, field]) => {
    const line = inode.causes?.[aspect];
    if (!stat || !line || stat[field] === inode[field]) return [];
    if (aspect === 'mode' && hasFirstBootMask(views, node, stat.mode)) return [];
    if ('aA'.includes(line.type) && inode.origin && !holdsAcls(inode.origin)) return [];
    const revertsAtBoot = find(views.real.tree, path, { follow: false })?.inode[field] === inode[field];
    return {
      path,
      stat,
      line,
      aspect,
      observed: stat[field],
      expected: inode[field],
      onlyStricter: aspect === 'mode' && isStricter(stat.mode, inode.mode),
      revertsAtBoot,
      blockedBy: revertsAtBoot ? undefined : views.failureOf(line, path),
      inTrustedDirectory: isTrusted(parent),
      ...(isUdevs && { exemption: 'udev sets the mode and owner of a device node after tmpfiles.d has.' }),
    };
  });
}

export function findDrift(views: TreeViews): Drift[] {
  const { wanted } = views;
  const byType = new Map<Bytes, Drift>();
  for (const clash of wanted.clashes) {
    const drift = wanted.observe(() => typeDrift(views, clash));
    const earlier = byType.get(clash.node.path);
    if (drift && (!earlier || earlier.exemption)) byType.set(drift.path, drift);
  }
  const changed = [...wanted.tree.held()].filter(({ inode, createdBy }) => inode.causes && !createdBy);
  const ofInodes = changed.flatMap((node) =>
    [permissionDrift, extendedDrift].flatMap((compare) => wanted.observe(() => compare(views, node)) ?? []),
  );
  return [...byType.values(), ...identityDrift(views), ...ofInodes];
}
