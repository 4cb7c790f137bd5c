// The w line.
import type { Bytes } from '@hierwatch/contracts';
import type { Line } from '../line.ts';
import { wrongType } from './create-node.ts';
import { setPermissions } from './permissions.ts';
import { resolveIfPresent } from './resolve.ts';
import type { Run } from './run.ts';

export function writeTo(run: Run, line: Line, path: Bytes): void {
  const { parent, name } = run.openParent(path);
  const node = resolveIfPresent(run.tree, name, { follow: true, from: parent });
  if (!node) return;
  const { inode } = node;
  if (inode.type === 'file') {
    if (!run.ignoresRefusals) run.tree.refuseIfUnwritable(node);
    const write = { data: line.argument ?? '', append: line.plus };
    inode.content = { base: inode.content.base, writes: [...inode.content.writes, write] };
    inode.recordCause('content', line);
  } else if (!inode.device) throw wrongType(node, 'file');
  setPermissions(run, line, node, false);
}
