import type { NodeType } from '@hierwatch/contracts';
import type { LineType } from '../line.ts';

/** What each creating line makes. `C` makes whatever its source is. */
export const CREATED_TYPE: Partial<Record<LineType, NodeType>> = {
  f: 'file',
  d: 'directory',
  D: 'directory',
  v: 'directory',
  q: 'directory',
  Q: 'directory',
  p: 'fifo',
  L: 'symlink',
  c: 'character-device',
  b: 'block-device',
};
