// Finds the lists and objects that stand directly in a JSON text, without parsing them.

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const OPEN_LIST = 0x5b;
const CLOSE_LIST = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;
const MOST_PIECES = 100;

export interface Outline {
  /** The text with `[N]` in the place of piece N. If it and all the pieces are valid JSON, so is the whole. */
  frame: Buffer;
  pieces: Buffer[];
}

function endOfString(bytes: Buffer, start: number): number {
  let at = start + 1;
  while (at < bytes.length && bytes[at] !== QUOTE) at += bytes[at] === BACKSLASH ? 2 : 1;
  return at;
}

/** Nothing if its brackets do not pair up, or it has more pieces than any report. */
export function outline(bytes: Buffer): Outline | undefined {
  const frame: Buffer[] = [];
  const pieces: Buffer[] = [];
  let [depth, cut] = [0, 0];
  for (let at = 0; at < bytes.length; at += 1) {
    const byte = bytes[at];
    if (byte === QUOTE) at = endOfString(bytes, at);
    else if ((byte === OPEN_LIST || byte === OPEN_OBJECT) && ++depth === 2) {
      if (pieces.length === MOST_PIECES) return undefined;
      frame.push(bytes.subarray(cut, at), Buffer.from(`[${pieces.length}]`));
      cut = at;
    } else if ((byte === CLOSE_LIST || byte === CLOSE_OBJECT) && --depth === 1) {
      pieces.push(bytes.subarray(cut, at + 1));
      cut = at + 1;
    }
  }
  return depth === 0 ? { frame: Buffer.concat([...frame, bytes.subarray(cut)]), pieces } : undefined;
}
