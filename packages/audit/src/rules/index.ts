import type { Rule } from '../rule.ts';
import { binaryInEtc } from './binary-in-etc.ts';
import { compatSymlink } from './compat-symlink.ts';
import { deviceOutsideDev } from './device-outside-dev.ts';
import { fifoOutsideRun } from './fifo-outside-run.ts';
import { fileInDev } from './file-in-dev.ts';
import { homePermissions } from './home-permissions.ts';
import { misplacedRuntimeFile } from './misplaced-runtime-file.ts';
import { requiredPathMissing } from './required-path-missing.ts';
import { runtimeDirPermissions } from './runtime-dir-permissions.ts';
import { separatePartition } from './separate-partition.ts';
import { socketOutsideRun } from './socket-outside-run.ts';
import { staleVarTmp } from './stale-var-tmp.ts';
import { stickyDirOutsideTmp } from './sticky-dir-outside-tmp.ts';
import { subdirInBin } from './subdir-in-bin.ts';
import { systemPathWritable } from './system-path-writable.ts';
import { tmpMountOptions } from './tmp-mount-options.ts';
import { tmpNotCleaned } from './tmp-not-cleaned.ts';
import { tmpfilesConflict } from './tmpfiles-conflict.ts';
import { tmpfilesDrift } from './tmpfiles-drift.ts';
import { tmpfilesHazard } from './tmpfiles-hazard.ts';
import { tmpfilesInvalid } from './tmpfiles-invalid.ts';
import { tmpfilesLegacy } from './tmpfiles-legacy.ts';
import { tmpfilesMissing } from './tmpfiles-missing.ts';
import { tmpfilesOverdue } from './tmpfiles-overdue.ts';
import { unknownDirectory } from './unknown-directory.ts';
import { unownedFile } from './unowned-file.ts';
import { unpackagedSetuid } from './unpackaged-setuid.ts';
import { volatileMount } from './volatile-mount.ts';
import { worldWritableDir } from './world-writable-dir.ts';
import { worldWritableFile } from './world-writable-file.ts';

/** In the order in which reports and docs list them. */
export const RULES: readonly Rule[] = [
  deviceOutsideDev,
  socketOutsideRun,
  fifoOutsideRun,
  worldWritableDir,
  stickyDirOutsideTmp,
  worldWritableFile,
  staleVarTmp,
  tmpNotCleaned,
  tmpfilesInvalid,
  tmpfilesConflict,
  tmpfilesMissing,
  tmpfilesDrift,
  tmpfilesOverdue,
  tmpfilesHazard,
  tmpfilesLegacy,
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
  systemPathWritable,
  unownedFile,
  unpackagedSetuid,
  homePermissions,
  runtimeDirPermissions,
];
