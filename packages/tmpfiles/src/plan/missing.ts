import { type Bytes, isBelow, type NodeType } from '@hierwatch/contracts';
import { isPlainType } from '../config/line-types.ts';
import type { Line } from '../line.ts';
import { isUnpredictable } from './carry-out.ts';
import { CREATED_TYPE } from './created-type.ts';
import type { InodeState } from './inode.ts';
import { isTrusted, type Outlook } from './outlook.ts';
import { find } from './resolve.ts';
import type { Failure } from './run.ts';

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

function exemptionFor({ removals, real }: Outlook, { path, bootOnly }: Line): string | undefined {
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

function missingOf(outlook: Outlook, line: Line): Missing | undefined {
  const { path } = line;
  if (find(outlook.now.tree, path, { follow: false }) || outlook.removals.isRemoved(path)) return undefined;
  const isCreated = find(outlook.real.tree, path, { follow: false }) !== undefined;
  const blockedBy = isCreated ? undefined : outlook.failureOf(line, path);
  // Neither created nor refused: the line has nothing to do, as `L?` without its target.
  if (!isCreated && !blockedBy) return undefined;

  const wanted = find(outlook.wanted.tree, path, { follow: false });
  const exemption = exemptionFor(outlook, line);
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

export function findMissing(outlook: Outlook): Missing[] {
  const byPath = new Map<Bytes, Missing>();
  for (const line of outlook.lineSet.lines) {
    if (!isPlainType(line.type) || isUnpredictable(line) || line.path === GONE_AFTER_BOOT) continue;
    const missing = byPath.has(line.path) ? undefined : outlook.now.observe(() => missingOf(outlook, line));
    if (missing) byPath.set(line.path, missing);
  }
  return [...byPath.values()];
}
