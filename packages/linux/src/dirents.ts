import type { Bytes } from '@hierwatch/contracts';
import { getdents, NativeBuffer } from './syscalls.ts';

// Offsets in `struct linux_dirent64`.
const COOKIE = 8;
const RECORD_LENGTH = 16;
const NAME = 19;

const DOT = 0x2e;
/** The halves of the greatest cookie, with which ext4 marks a directory's last entry. */
const [LAST_LOW, LAST_HIGH] = [-1, 0x7fffffff];

/** A cursor over one getdents64 batch at a time, so that a directory of any size takes the same memory. */
export class DirentBatch {
  private readonly buffer = new NativeBuffer(32 * 1024);
  private readonly words = new Int32Array(this.buffer.bytes.buffer);
  private length = 0;
  private current = 0;
  private following = 0;

  /** Reads the next batch. Returns its length: 0 at the directory's end, or minus errno. */
  fill(directory: number): number {
    const result = getdents(directory, this.buffer);
    this.length = Math.max(result, 0);
    this.following = 0;
    return result;
  }

  get bytesLeft(): number {
    return this.length - this.following;
  }

  /** The entries after the current one, for another thread to `load`. */
  get rest(): Bytes {
    return this.buffer.bytes.toString('latin1', this.following, this.length);
  }

  skipRest(): void {
    while (this.next());
  }

  load(dirents: Bytes): void {
    this.length = this.buffer.bytes.write(dirents, 'latin1');
    this.following = 0;
  }

  /** Moves to the batch's next entry, passing over `.` and `..`. */
  next(): boolean {
    const { bytes } = this.buffer;
    while (this.following < this.length) {
      const at = this.following;
      this.current = at;
      this.following += this.recordLength(at);
      if (bytes[at + NAME] !== DOT) return true;
      const second = bytes[at + NAME + 1];
      if (second !== 0 && !(second === DOT && bytes[at + NAME + 2] === 0)) return true;
    }
    return false;
  }

  /** Whether the batch holds this name. It leaves the cursor where it is. */
  has(name: Bytes): boolean {
    const { bytes } = this.buffer;
    for (let at = 0; at < this.length; at += this.recordLength(at)) {
      let same = 0;
      while (same < name.length && bytes[at + NAME + same] === name.charCodeAt(same)) same += 1;
      if (same === name.length && bytes[at + NAME + same] === 0) return true;
    }
    return false;
  }

  private recordLength(at: number): number {
    const { bytes } = this.buffer;
    return (bytes[at + RECORD_LENGTH] as number) | ((bytes[at + RECORD_LENGTH + 1] as number) << 8);
  }

  get nameAddress(): number {
    return this.buffer.address + this.current + NAME;
  }

  get firstByteOfName(): number {
    return this.buffer.bytes[this.current + NAME] as number;
  }

  get name(): Bytes {
    const { bytes } = this.buffer;
    const start = this.current + NAME;
    let end = start;
    while (bytes[end] !== 0) end += 1;
    return bytes.toString('latin1', start, end);
  }

  /** Whether nothing can follow the current entry, which spares the call that would say so. */
  get isAtEnd(): boolean {
    const word = (this.current + COOKIE) >> 2;
    return this.words[word] === LAST_LOW && this.words[word + 1] === LAST_HIGH;
  }

  /** Where to seek to go on after the current entry. */
  get cookie(): bigint {
    return this.buffer.bytes.readBigInt64LE(this.current + COOKIE);
  }
}
