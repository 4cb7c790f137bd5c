import { type Bytes, escapeBytes } from './bytes.ts';

/** Quotes bytes as one bash word. Control characters become escapes, so the result is safe to print. */
export function shellWord(bytes: Bytes): string {
  if (/^[\w@%+:,./-]+$/.test(bytes)) return bytes;
  const text = escapeBytes(bytes);
  if (!/[\\']/.test(text)) return `'${text}'`;
  // The escapes of path text are also those of bash's $'…' quoting.
  return `$'${text.replaceAll("'", '\\x27')}'`;
}
