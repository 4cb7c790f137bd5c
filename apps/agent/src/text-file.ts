import { closeSync, openSync, readSync } from 'node:fs';
import { decodeTextFile } from '@hierwatch/contracts';
import { describeError } from './errors.ts';

/** Reads a file that a person wrote. It may be a pipe, such as /dev/stdin. */
export function readSmallTextFile(path: string, maxBytes: number): string {
  try {
    const descriptor = openSync(path, 'r');
    try {
      const buffer = Buffer.alloc(maxBytes + 1);
      let length = 0;
      for (let read = -1; read !== 0 && length <= maxBytes; length += read) {
        read = readSync(descriptor, buffer, length, buffer.length - length, null);
      }
      if (length > maxBytes) throw new Error(`it is larger than the limit of ${maxBytes} bytes`);
      if (buffer[0] === 0x1f && buffer[1] === 0x8b) throw new Error('it is compressed; unpack it with zcat');
      return decodeTextFile(buffer.subarray(0, length));
    } finally {
      closeSync(descriptor);
    }
  } catch (cause) {
    throw new Error(`Cannot read ${path}: ${describeError(cause)}.`, { cause });
  }
}
