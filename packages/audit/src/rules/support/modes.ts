import { type Bytes, formatMode } from '@hierwatch/contracts';
import type { Stat } from '@hierwatch/linux';
import type { Facts } from '../../rule.ts';

export const OTHERS_WRITE = 0o002;
export const STICKY = 0o1000;

/** Such as "mode 0777, owner root:root". */
export function describeAccess({ mode, uid, gid }: Stat, { accounts }: Facts): Bytes {
  return `mode ${formatMode(mode)}, owner ${accounts.userName(uid)}:${accounts.groupName(gid)}`;
}
