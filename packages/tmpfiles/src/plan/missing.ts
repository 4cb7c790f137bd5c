import { type Bytes, isBelow, type NodeType } from '@hierwatch/contracts';
import { isPlainType } from '../config/line-types.ts';
import type { Line } from '../line.ts';
import { CREATED_TYPE } from './created-type.ts';
import type { InodeState } from './inode.ts';
import { find } from './resolve.ts';
import type { Failure } from './run.ts';
import { isUnpredictable } from './simulate-create.ts';
import { isTrusted, type TreeViews } from './tree-views.ts';

/** A path that a creating line declares, and that does not exist. */
export interface Missing {
  /** As the line names it. */
  path: Bytes;
  line: Line;
  /** Undefined only for a `C` line that cannot be carried out. */
  type: NodeType | undefined;
  /** What all lines together make of it, if it can be made at all. */
  expected: InodeState | undefined;
  /** Why the next boot will not create it either. */
  blockedBy: Failure | undefined;
  /** Its directory exists, and only root can change that or any above it. */
  inTrustedDirectory: boolean;
  /** Why this is normal on a healthy host. */
  exemption?: string;
}

/** systemd-user-sessions removes it once the boot is done. */
const GONE_AFTER_BOOT = '/run/nologin';

function exemptionFor({ removals, real }: TreeViews, { path, bootOnly }: Line): string | undefined {
  if (bootOnly && isBelow(path, '/dev')) {
    return 'A static device node goes when its driver is unloaded, and a container may not create one.';
  }
  if (real.options.skipVolatile && removals.isEmptied(path)) {
    return 'Every boot empties its directory and creates it anew, and systemd has not booted this system.';
  }
  if (bootOnly && removals.isAged(path)) {
    return 'It is created only at boot, and the daily cleanup removes it once it is unused.';
  }
  return undefined;
}

function missingOf(views: TreeViews, line: Line): Missing | undefined {
  const { path } = line;
  if (find(views.now.tree, path, { follow: false }) || views.removals.isRemoved(path)) return undefined;
  const isCreated = find(views.real.tree, path, { follow: false }) !== undefined;
  const blockedBy = isCreated ? undefined : views.failureOf(line, path);
  // Neither created nor refused: the line has nothing to do, like `L?` without its target.
  if (!isCreated && !blockedBy) return undefined;

  const wanted = find(views.wanted.tree, path, { follow: false });
  const exemption = exemptionFor(views, line);
  return {
    path,
    line,
    type: wanted?.inode.type ?? CREATED_TYPE[line.type],
    expected: wanted?.inode.state,
    blockedBy,
    inTrustedDirectory: wanted?.path === path && isTrusted(wanted.parent),
    ...(exemption && { exemption }),
  };
}

export function findMissing(views: TreeViews): Missing[] {
  const byPath = new Map<Bytes, Missing>();
  for (const line of views.lineSet.lines) {
    if (!isPlainType(line.type) || isUnpredictable(line) || line.path === GONE_AFTER_BOOT) continue;
    const missing = byPath.has(line.path) ? undefined : views.now.observe(() => missingOf(views, line));
    if (missing) byPath.set(line.path, missing);
  }
  return [...byPath.values()];
}
