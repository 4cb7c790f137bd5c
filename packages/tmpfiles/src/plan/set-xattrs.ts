// The t and T lines.
import type { Bytes } from '@hierwatch/contracts';
import { splitWords } from '../config/lexer.ts';
import { Rejection } from '../config/rejection.ts';
import type { Line } from '../line.ts';
import { Refusal } from './refusal.ts';
import type { Run } from './run.ts';
import type { Node } from './virtual-tree.ts';

/** A word as written, with its quotes and escapes. A stray quote takes the rest, which then fails to unquote. */
const RAW_WORD = /(?:\\.|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[^ \t"'\\]|["'\\].*)+/gs;

/** The NAME=VALUE words. systemd warns of any other word and goes on, but stops at one that it cannot unquote. */
export function parseXattrArgument(argument: Bytes): [Bytes, Bytes][] {
  const pairs: [Bytes, Bytes][] = [];
  try {
    for (const [raw] of argument.matchAll(RAW_WORD)) {
      const [, name, value] = /^([^=]+)=(.+)$/s.exec(splitWords(raw, true)[0] ?? '') ?? [];
      if (name && value) pairs.push([name, value]);
    }
  } catch (error) {
    if (!(error instanceof Rejection)) throw error;
  }
  return pairs;
}

export function setXattrs(run: Run, line: Line, node: Node, pairs: [Bytes, Bytes][]): void {
  const { inode, path } = node;
  const takesUserXattrs = inode.type === 'file' || inode.type === 'directory';
  for (const [name, value] of pairs) {
    if (!/^(?:trusted|security)\../s.test(name) && !(takesUserXattrs && /^user\../s.test(name))) {
      throw new Refusal('not-supported', path, `${path} cannot have the extended attribute ${name}`);
    }
    if (!run.ignoresRefusals) run.tree.refuseIfUnwritable(node);
    inode.setXattr(name, value, line);
  }
}
