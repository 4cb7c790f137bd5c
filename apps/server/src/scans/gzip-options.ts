import { constants, type ZlibOptions } from 'node:zlib';

/** For unpacking no more than `size` bytes. One chunk that holds them all spares a copy. */
export function upTo(size: number): ZlibOptions {
  return { maxOutputLength: Math.max(size, 1), chunkSize: Math.max(size + 1, constants.Z_MIN_CHUNK) };
}
