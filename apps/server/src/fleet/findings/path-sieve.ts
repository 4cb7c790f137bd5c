// Tells which stretches of the sorted path keys may hold a piece of text. Each block of keys has a bit for each hash of
// three characters in a row, so the answer may name a block in vain, but never leaves one out.
import { keyPrefix } from '../../platform/database/bounded-key.ts';
import type { KeyRange } from './path-statements.ts';

const HASH_BITS = 12;
const BYTES_PER_BLOCK = 2 ** HASH_BITS / 8;

interface Block extends KeyRange {
  bits: Uint8Array;
  /** Roughly: a key that comes later counts only if it sets a bit. */
  keys: number;
}

function hashAt(text: string, at: number): number {
  const three = (text.charCodeAt(at) << 16) ^ (text.charCodeAt(at + 1) << 8) ^ text.charCodeAt(at + 2);
  return Math.imul(three, 0x9e3779b1) >>> (32 - HASH_BITS);
}

function has(bits: Uint8Array, hash: number): boolean {
  return ((bits[hash >> 3] as number) & (1 << (hash & 7))) !== 0;
}

/** Gives whether the key counts as new: it sets a bit, or is too long to tell. */
function mark(bits: Uint8Array, key: string): boolean {
  // The key of a long path lacks its end, which may hold anything.
  if (keyPrefix(key) !== key) {
    bits.fill(0xff);
    return true;
  }
  let changed = false;
  for (let at = 0; at + 3 <= key.length; at += 1) {
    const hash = hashAt(key, at);
    changed ||= !has(bits, hash);
    bits[hash >> 3] = (bits[hash >> 3] as number) | (1 << (hash & 7));
  }
  return changed;
}

/** In the databases' order, which is not JavaScript's beyond U+FFFF. */
function isBefore(one: string, other: string): boolean {
  return Buffer.compare(Buffer.from(one), Buffer.from(other)) < 0;
}

export class PathSieve {
  readonly #blocks: Block[] = [];

  /** The keys are in order, and follow all that it holds. */
  addBlock(keys: string[]): void {
    const bits = new Uint8Array(BYTES_PER_BLOCK);
    for (const key of keys) mark(bits, key);
    this.#blocks.push({ first: keys[0] as string, last: keys.at(-1) as string, bits, keys: keys.length });
  }

  /** Gives whether the key counts as new. */
  add(key: string): boolean {
    if (this.#blocks.length === 0) this.addBlock([key]);
    let [low, high] = [0, this.#blocks.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (isBefore(key, (this.#blocks[middle] as Block).first)) high = middle - 1;
      else low = middle;
    }
    const block = this.#blocks[low] as Block;
    if (isBefore(key, block.first)) block.first = key;
    if (isBefore(block.last, key)) block.last = key;
    const isNew = mark(block.bits, key);
    block.keys += Number(isNew);
    return isNew;
  }

  /** Nothing if they hold more than `mostKeys`. */
  rangesFor(piece: string, mostKeys: number): KeyRange[] | undefined {
    const hashes = Array.from({ length: piece.length - 2 }, (_, at) => hashAt(piece, at));
    const blocks = this.#blocks.filter(({ bits }) => hashes.every((hash) => has(bits, hash)));
    return blocks.reduce((sum, { keys }) => sum + keys, 0) > mostKeys ? undefined : blocks;
  }
}
