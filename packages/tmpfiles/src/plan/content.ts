// A file's content as a base file and a list of writes. The file is read only to tell whether a write changes it.
import type { Bytes } from '@hierwatch/contracts';
import type { Origin } from './inode.ts';

export interface Content {
  /** The file on disk that it starts from; without one, it starts empty. */
  readonly base: Origin | undefined;
  /** A write that does not append starts at the first byte, and truncates nothing. */
  readonly writes: readonly { data: Bytes; append: boolean }[];
}

const MAX_COMPARED_BYTES = 16 * 1024 * 1024;

function sizeOf({ base, writes }: Content): number {
  return writes.reduce(
    (size, { data, append }) => (append ? size + data.length : Math.max(size, data.length)),
    base?.stat.size ?? 0,
  );
}

function bytesOf({ base, writes }: Content): Bytes {
  return writes.reduce(
    (bytes, { data, append }) => (append ? bytes + data : data + bytes.slice(data.length)),
    base?.tree.readFile(base.path, MAX_COMPARED_BYTES) ?? '',
  );
}

/** Throws UnseenError if that takes reading a file that cannot be read, or one past 16 MiB. */
export function isSameContent(a: Content, b: Content): boolean {
  if (a.base === b.base && a.writes.length === 0 && b.writes.length === 0) return true;
  return sizeOf(a) === sizeOf(b) && (sizeOf(a) === 0 || bytesOf(a) === bytesOf(b));
}
