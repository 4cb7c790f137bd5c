// Symlinks that lead elsewhere, and device nodes that stand for another device.
import { posix } from 'node:path';
import { type Bytes, parentPath } from '@hierwatch/contracts';
import { ifSeen } from '@hierwatch/linux';
import type { Line } from '../line.ts';
import { requiredTarget } from './create-node.ts';
import { CREATED_TYPE } from './created-type.ts';
import { type Drift, isVendorLine } from './drift-types.ts';
import type { InodeState } from './inode.ts';
import { find } from './resolve.ts';
import { isTrusted, type TreeViews } from './tree-views.ts';
import type { Node } from './virtual-tree.ts';

const VENDOR_DEFAULT =
  "A package's L line without + only supplies a default, and the administrator may choose another target.";

function identityOf({ target, device }: Pick<InodeState, 'target' | 'device'>): Bytes {
  return device ? `${device.major}:${device.minor}` : (target ?? '');
}

function declaredBy({ argument, device }: Line): Bytes {
  return identityOf({ target: argument, device });
}

/** systemd compares the text, but `../run` and `/run` are no difference worth a finding. */
function leadToSamePlace({ path, inode }: Node, targets: [Bytes, Bytes]): boolean {
  const [first, second] = targets.map((target) => {
    const whole = target.startsWith('/') ? target : `${parentPath(path)}/${target}`;
    const place = ifSeen(() => inode.origin?.tree.stat(whole)?.path) ?? posix.resolve(whole);
    // An image has no /proc in which to follow this link of the kernel's.
    return place === '/proc/mounts' ? '/proc/self/mounts' : place;
  });
  return first === second;
}

/** `lines` are all the L, c or b lines of one path, which agree on their argument. */
function driftOf(views: TreeViews, lines: Line[]): Drift | undefined {
  const node = lines[0] && find(views.now.tree, lines[0].path, { follow: false });
  const fitting = lines.filter(({ type }) => CREATED_TYPE[type] === node?.inode.type);
  const line = fitting.find(({ plus }) => plus) ?? fitting[0];
  if (!line || !node?.inode.origin) return undefined;
  const { path, inode } = node;
  const [observed, expected] = [identityOf(inode), declaredBy(line)];
  const isLink = line.type === 'L';
  if (observed === expected || (isLink && leadToSamePlace(node, [observed, expected]))) return undefined;
  if (line.needsTarget && !find(views.real.tree, requiredTarget(line, views.real.behaviour), { follow: false })) {
    return undefined;
  }

  const afterBoot = find(views.real.tree, path, { follow: false })?.inode;
  const revertsAtBoot = (!!afterBoot && identityOf(afterBoot) === expected) || views.removals.isClearedAtBoot(path);
  return {
    path,
    stat: node.inode.origin.stat,
    line,
    aspect: isLink ? 'target' : 'device',
    observed,
    expected,
    onlyStricter: false,
    revertsAtBoot,
    blockedBy: revertsAtBoot ? undefined : views.failureOf(line, path),
    inTrustedDirectory: isTrusted(node.parent),
    ...(isLink && !line.plus && isVendorLine(line) && { exemption: VENDOR_DEFAULT }),
  };
}

export function identityDrift(views: TreeViews): Drift[] {
  const byPath = new Map<Bytes, Line[]>();
  for (const line of views.lineSet.lines) {
    if (!'Lcb'.includes(line.type) || line.fromCredential) continue;
    const lines = byPath.get(line.path) ?? [];
    lines.push(line);
    byPath.set(line.path, lines);
  }
  // Two lines can reach one node through a symlinked directory.
  const found = [...byPath.values()].flatMap((lines) => views.now.observe(() => driftOf(views, lines)) ?? []);
  return [...new Map(found.map((drift) => [drift.path, drift])).values()];
}
