/** The collector is slow to free a new buffer, or a long string, for each of a report's thousands of pieces. */
export class ReusedBuffer {
  #buffer: Buffer = Buffer.alloc(0);

  /** Its content lasts until the next call. */
  take(bytes: number): Buffer {
    if (this.#buffer.length < bytes) this.#buffer = Buffer.alloc(Math.ceil(1.5 * bytes));
    return this.#buffer.subarray(0, bytes);
  }
}

/** As UTF-8. */
export function mostBytesOf(text: string): number {
  return 3 * text.length;
}
