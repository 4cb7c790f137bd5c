import type { Rule } from '../rule.ts';
import { deviceOutsideDev } from './device-outside-dev.ts';
import { fifoOutsideRun } from './fifo-outside-run.ts';
import { socketOutsideRun } from './socket-outside-run.ts';
import { staleVarTmp } from './stale-var-tmp.ts';
import { stickyDirOutsideTmp } from './sticky-dir-outside-tmp.ts';
import { tmpNotCleaned } from './tmp-not-cleaned.ts';
import { tmpfilesConflict } from './tmpfiles-conflict.ts';
import { tmpfilesDrift } from './tmpfiles-drift.ts';
import { tmpfilesHazard } from './tmpfiles-hazard.ts';
import { tmpfilesInvalid } from './tmpfiles-invalid.ts';
import { tmpfilesLegacy } from './tmpfiles-legacy.ts';
import { tmpfilesMissing } from './tmpfiles-missing.ts';
import { tmpfilesOverdue } from './tmpfiles-overdue.ts';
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
];
