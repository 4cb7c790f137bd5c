import type { Rule } from '../../rule.ts';
import { unpackagedSetuid } from '../unpackaged-setuid.ts';

/** Privileges and modes, compared with what the packages ship. */
export const PACKAGE_RULES: readonly Rule[] = [unpackagedSetuid];
