import type { Bytes, NodeType } from '@hierwatch/contracts';
import type { Comparison, Line } from '@hierwatch/tmpfiles';
import type { RuleContext } from '../../rule.ts';
import { noteUnreadConfig } from './unread-config.ts';

export const TYPE_NAMES: Record<NodeType, Bytes> = {
  file: 'a regular file',
  directory: 'a directory',
  symlink: 'a symlink',
  fifo: 'a FIFO',
  socket: 'a socket',
  'character-device': 'a character device',
  'block-device': 'a block device',
};

export function placeOf({ source }: Line): Bytes {
  return `${source.file}:${source.line}`;
}

/** The disk against tmpfiles.d, with whatever went unseen in either recorded for this rule. */
export function comparisonFor(context: RuleContext): Comparison {
  const { comparison } = context.facts.tmpfiles;
  noteUnreadConfig(context, '/');
  for (const problem of comparison.unseen) context.unseen(problem);
  return comparison;
}
