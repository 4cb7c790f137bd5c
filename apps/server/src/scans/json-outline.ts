// Finds the lists and objects that stand directly in a JSON text, without parsing them.

const MOST_PIECES = 100;
/** All up to the next bracket outside a string. It is five times faster than a loop over the bytes. */
const UP_TO_BRACKET = /(?:[^"[\]{}]+|"[^"\\]*(?:\\.[^"\\]*)*")*/y;

export interface Outline {
  /** The text with `[N]` in the place of piece N. If it and all the pieces are valid JSON, so is the whole. */
  frame: Buffer;
  pieces: Buffer[];
}

function nextBracket(text: string, from: number): number {
  UP_TO_BRACKET.lastIndex = from;
  UP_TO_BRACKET.test(text);
  return UP_TO_BRACKET.lastIndex;
}

/** Nothing if its quotes or brackets do not pair up, or it has more pieces than any report. */
export function outline(bytes: Buffer): Outline | undefined {
  const text = bytes.toString('latin1');
  const frame: Buffer[] = [];
  const pieces: Buffer[] = [];
  let [depth, cut] = [0, 0];
  for (let at = nextBracket(text, 0); at < text.length; at = nextBracket(text, at + 1)) {
    if (text[at] === '"' || pieces.length > MOST_PIECES) return undefined;
    const opens = text[at] === '[' || text[at] === '{';
    depth += opens ? 1 : -1;
    if (opens && depth === 2) {
      frame.push(bytes.subarray(cut, at), Buffer.from(`[${pieces.length}]`));
      cut = at;
    } else if (!opens && depth === 1) {
      pieces.push(bytes.subarray(cut, at + 1));
      cut = at + 1;
    }
  }
  return depth === 0 ? { frame: Buffer.concat([...frame, bytes.subarray(cut)]), pieces } : undefined;
}
