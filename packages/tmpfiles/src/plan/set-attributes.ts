// The h and H lines.
import type { Bytes } from '@hierwatch/contracts';
import type { Line } from '../line.ts';
import { Refusal } from './refusal.ts';
import type { Run } from './run.ts';
import type { Node } from './virtual-tree.ts';

/** chattr's letters, and their FS_*_FL bits. */
const BITS: Record<string, number> = {
  s: 0x1,
  u: 0x2,
  c: 0x4,
  S: 0x8,
  i: 0x10,
  a: 0x20,
  d: 0x40,
  A: 0x80,
  j: 0x4000,
  t: 0x8000,
  D: 0x10000,
  T: 0x20000,
  e: 0x80000,
  C: 0x800000,
  P: 0x20000000,
};
const EVERY_LETTER = Object.keys(BITS).join('');

/** A filesystem refuses the other letters, and systemd only warns. So the stock `+C` lines work only on btrfs. */
const SUPPORTED: Record<string, string> = { btrfs: 'cSiadADC', xfs: 'SiadAP', tmpfs: 'iadA' };
const USUALLY_SUPPORTED = 'sucSiadAjtDTeP';

function bitsOf(letters: string): number {
  return [...letters].reduce((bits, letter) => bits | (BITS[letter] ?? 0), 0);
}

export function attributeLetters(bits: number): Bytes {
  return [...EVERY_LETTER].filter((letter) => bits & bitsOf(letter)).join('');
}

export function setAttributes(run: Run, line: Line, { inode, path }: Node): void {
  if (inode.type !== 'file' && inode.type !== 'directory') {
    throw new Refusal('not-supported', path, `${path} is neither a file nor a directory, so it has no attributes`);
  }
  const argument = line.argument ?? '';
  const supported = bitsOf(SUPPORTED[run.tree.disk.mounts.holding(path).type] ?? USUALLY_SUPPORTED);
  const settable = inode.type === 'directory' ? supported : supported & ~bitsOf('DTP');
  const mask = settable & bitsOf(argument.startsWith('=') ? EVERY_LETTER : argument);
  const current = mask === 0 ? undefined : inode.attributes;
  if (current === undefined) return;
  const next = (current & ~mask) | (argument.startsWith('-') ? 0 : bitsOf(argument) & mask);
  const asksForUnsupported = !argument.startsWith('-') && (bitsOf(argument) & ~supported) !== 0;
  if (next === current || (asksForUnsupported && !run.behaviour.setsAttributesOneByOne)) return;
  inode.newAttributes = next;
  inode.recordCause('attributes', line);
}
