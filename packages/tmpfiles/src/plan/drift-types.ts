import type { Bytes, NodeType } from '@hierwatch/contracts';
import type { Stat } from '@hierwatch/linux';
import type { Line } from '../line.ts';
import type { Acl } from './acl.ts';
import type { Failure } from './run.ts';

export type Difference =
  | { aspect: 'type'; observed: NodeType; expected: NodeType }
  | { aspect: 'mode' | 'owner' | 'group'; observed: number; expected: number }
  /** A link's target, a device's "major:minor", or the letters that lsattr shows. */
  | { aspect: 'target' | 'device' | 'attributes'; observed: Bytes; expected: Bytes }
  /** Empty where there is none. */
  | { aspect: 'acl' | 'default-acl'; observed: Acl; expected: Acl }
  /** The values stay out, since they may be secrets. */
  | { aspect: 'xattr'; name: Bytes; observed: 'absent' | 'different'; expected: 'declared' };

/** One aspect in which an existing path differs from the end state of all lines. */
export type Drift = Difference & {
  /** Free of symlinks, but for its last component. */
  path: Bytes;
  stat: Stat;
  /** The last line that sets this aspect. */
  line: Line;
  /** The disk grants nothing that the lines do not. */
  onlyStricter: boolean;
  revertsAtBoot: boolean;
  /** Why the next boot will not fix it, if systemd refuses the line. */
  blockedBy: Failure | undefined;
  /** Only root can change its directory, or any above that. */
  inTrustedDirectory: boolean;
  /** Why this is normal on a healthy host. */
  exemption?: string;
};

export function isVendorLine({ source }: Line): boolean {
  return source.file.startsWith('/usr/lib/') || source.file.startsWith('/lib/');
}
