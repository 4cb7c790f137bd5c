import type { Rule } from '../../rule.ts';
import { binaryInEtc } from '../binary-in-etc.ts';
import { compatSymlink } from '../compat-symlink.ts';
import { fileInDev } from '../file-in-dev.ts';
import { misplacedRuntimeFile } from '../misplaced-runtime-file.ts';
import { requiredPathMissing } from '../required-path-missing.ts';
import { separatePartition } from '../separate-partition.ts';
import { subdirInBin } from '../subdir-in-bin.ts';
import { tmpMountOptions } from '../tmp-mount-options.ts';
import { unknownDirectory } from '../unknown-directory.ts';
import { volatileMount } from '../volatile-mount.ts';

/** Where files and mounts belong. */
export const LAYOUT_RULES: readonly Rule[] = [
  requiredPathMissing,
  unknownDirectory,
  compatSymlink,
  subdirInBin,
  binaryInEtc,
  fileInDev,
  misplacedRuntimeFile,
  volatileMount,
  tmpMountOptions,
  separatePartition,
];
