import type { Rule } from '../rule.ts';
import { ACCESS_RULES } from './groups/access.ts';
import { LAYOUT_RULES } from './groups/layout.ts';
import { NODE_TYPE_RULES } from './groups/node-types.ts';
import { PACKAGE_RULES } from './groups/packages.ts';
import { TMPFILES_RULES } from './groups/tmpfiles.ts';
import { WORLD_WRITABLE_RULES } from './groups/world-writable.ts';

/** In the order in which reports and docs list them. */
export const RULES: readonly Rule[] = [
  ...NODE_TYPE_RULES,
  ...WORLD_WRITABLE_RULES,
  ...TMPFILES_RULES,
  ...LAYOUT_RULES,
  ...ACCESS_RULES,
  ...PACKAGE_RULES,
];
