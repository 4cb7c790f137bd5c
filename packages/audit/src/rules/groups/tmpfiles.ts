import type { Rule } from '../../rule.ts';
import { staleVarTmp } from '../stale-var-tmp.ts';
import { tmpNotCleaned } from '../tmp-not-cleaned.ts';
import { tmpPermissions } from '../tmp-permissions.ts';
import { tmpfilesConflict } from '../tmpfiles-conflict.ts';
import { tmpfilesDrift } from '../tmpfiles-drift.ts';
import { tmpfilesHazard } from '../tmpfiles-hazard.ts';
import { tmpfilesInvalid } from '../tmpfiles-invalid.ts';
import { tmpfilesLegacy } from '../tmpfiles-legacy.ts';
import { tmpfilesMissing } from '../tmpfiles-missing.ts';
import { tmpfilesOverdue } from '../tmpfiles-overdue.ts';

/** The temporary directories, and what tmpfiles.d declares. */
export const TMPFILES_RULES: readonly Rule[] = [
  tmpPermissions,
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
