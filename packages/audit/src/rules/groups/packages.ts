import type { Rule } from '../../rule.ts';
import { fileCapability } from '../file-capability.ts';
import { packageDrift } from '../package-drift.ts';
import { unexpectedSetuid } from '../unexpected-setuid.ts';
import { unpackagedSetuid } from '../unpackaged-setuid.ts';

/** Privileges and modes, compared with what the packages ship. */
export const PACKAGE_RULES: readonly Rule[] = [unpackagedSetuid, unexpectedSetuid, fileCapability, packageDrift];
