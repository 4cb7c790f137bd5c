import { type Bytes, escapeBytes } from './bytes.ts';

/** One bash word that stands for exactly these bytes, and holds no control character itself. */
export function shellWord(bytes: Bytes): string {
  if (/^[\w@%+:,./-]+$/.test(bytes)) return bytes;
  const text = escapeBytes(bytes);
  if (!/[\\']/.test(text)) return `'${text}'`;
  // The escapes of path text are also those of bash's $'…' quoting.
  return `$'${text.replaceAll("'", '\\x27')}'`;
}
