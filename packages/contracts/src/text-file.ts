/** The text of a file that a person saved: UTF-8, or UTF-16 as Windows tools write it. Throws, naming the cause. */
export function decodeTextFile(bytes: Uint8Array): string {
  const [first, second] = bytes;
  // Without a byte-order mark, detect UTF-16 by the zero byte in the first character, which is assumed ASCII.
  const isLittleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const isBigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  const encoding = (isLittleEndian && 'utf-16le') || (isBigEndian && 'utf-16be') || 'utf-8';
  let text: string | undefined;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    text = undefined;
  }
  if (text === undefined || text.includes('\0')) throw new Error('it is not UTF-8 or UTF-16 text; save it as UTF-8');
  return text.replace(/\r\n?/g, '\n');
}
