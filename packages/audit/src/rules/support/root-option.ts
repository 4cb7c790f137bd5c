import type { Bytes } from '@hierwatch/contracts';
import type { Facts } from '../../rule.ts';
import { shellPath } from './shell-path.ts';

/** What points systemctl or systemd-tmpfiles at an image, with a space before it. Empty for the running system. */
export function rootOption(facts: Pick<Facts, 'tree'>): Bytes {
  return facts.tree.live ? '' : ` --root=${shellPath(facts, '/')}`;
}
