import { type Bytes, escapeBytes, REPORT_LIMITS, toBytes } from '@hierwatch/contracts';

/** Escapes bytes for a report, and shortens the middle of what is too long, since its end often holds the point. */
export function reportText(mixed: Bytes, maxLength: number = REPORT_LIMITS.text): string {
  // A character past U+00FF is no byte: it is a typographic mark in a rule's own wording.
  const bytes = mixed.replace(/[\u0100-\uffff]+/g, toBytes);
  const text = escapeBytes(bytes);
  if (text.length <= maxLength) return text;
  // A byte takes at most four characters.
  const kept = Math.floor((maxLength - 1) / 8);
  return `${escapeBytes(bytes.slice(0, kept))}…${escapeBytes(bytes.slice(-kept))}`;
}
