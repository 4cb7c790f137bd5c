import type { Rule } from '../../rule.ts';
import { configWritable } from '../config-writable.ts';
import { homePermissions } from '../home-permissions.ts';
import { runtimeDirPermissions } from '../runtime-dir-permissions.ts';
import { secretReadable } from '../secret-readable.ts';
import { systemPathWritable } from '../system-path-writable.ts';
import { unownedFile } from '../unowned-file.ts';

/** Who owns, can change or can read what root and other users rely on. */
export const ACCESS_RULES: readonly Rule[] = [
  systemPathWritable,
  configWritable,
  secretReadable,
  unownedFile,
  homePermissions,
  runtimeDirPermissions,
];
