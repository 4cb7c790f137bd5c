/**
 * A byte string: one character, U+0000 to U+00FF, per byte. Linux names need not be UTF-8, and unlike a Buffer this
 * form sorts bytewise with `<`, keys a Map and takes regular expressions. ASCII literals are byte strings as they are.
 */
export type Bytes = string;

const PLAIN_ASCII = /^[ -[\]-~]*$/;

// Well-formed UTF-8 of two to four bytes (Unicode table 3-7), or any one byte that is not plain ASCII.
const SEQUENCE_OR_ODD_BYTE =
  /[\xc2-\xdf][\x80-\xbf]|(?:\xe0[\xa0-\xbf]|[\xe1-\xec\xee\xef][\x80-\xbf]|\xed[\x80-\x9f])[\x80-\xbf]|(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf]{2}|[^ -[\]-~]/g;

const CONTROL_OR_BIDIRECTIONAL = /[\p{Cc}\p{Bidi_Control}]/u;

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

/** The UTF-8 bytes of ordinary text, such as a command-line argument. */
export function toBytes(text: string): Bytes {
  if (PLAIN_ASCII.test(text)) return text;
  let bytes = '';
  for (const byte of encoder.encode(text)) bytes += String.fromCharCode(byte);
  return bytes;
}

function hexEscapes(bytes: Bytes): string {
  return Array.from(bytes, (byte) => `\\x${byte.charCodeAt(0).toString(16).padStart(2, '0')}`).join('');
}

/** Reversible text that is safe to show: a backslash is doubled; controls, bidi marks and invalid UTF-8 are `\xnn`. */
export function escapeBytes(bytes: Bytes): string {
  if (PLAIN_ASCII.test(bytes)) return bytes;
  return bytes.replace(SEQUENCE_OR_ODD_BYTE, (match) => {
    if (match === '\\') return '\\\\';
    if (match.length === 1) return hexEscapes(match);
    const character = decoder.decode(Uint8Array.from(match, (byte) => byte.charCodeAt(0)));
    return CONTROL_OR_BIDIRECTIONAL.test(character) ? hexEscapes(match) : character;
  });
}

/** The inverse of {@link escapeBytes}. A backslash that starts no escape stands for itself. */
export function unescapeBytes(text: string): Bytes {
  return toBytes(text).replace(/\\(?:\\|x([0-9a-f]{2}))/g, (_match, hex: string | undefined) =>
    hex === undefined ? '\\' : String.fromCharCode(Number.parseInt(hex, 16)),
  );
}

export function compareBytes(a: Bytes, b: Bytes): number {
  if (a === b) return 0;
  return a < b ? -1 : 1;
}
