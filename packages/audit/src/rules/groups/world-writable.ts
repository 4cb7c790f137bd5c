import type { Rule } from '../../rule.ts';
import { stickyDirOutsideTmp } from '../sticky-dir-outside-tmp.ts';
import { worldWritableDir } from '../world-writable-dir.ts';
import { worldWritableFile } from '../world-writable-file.ts';

/** What every user can write to. */
export const WORLD_WRITABLE_RULES: readonly Rule[] = [worldWritableDir, stickyDirOutsideTmp, worldWritableFile];
