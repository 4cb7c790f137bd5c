import { type Bytes, escapeBytes, REPORT_LIMITS } from '@hierwatch/contracts';

/** Escapes bytes for a report, and shortens the middle of what is too long, since its end often holds the point. */
export function reportText(bytes: Bytes, maxLength: number = REPORT_LIMITS.text): string {
  const text = escapeBytes(bytes);
  if (text.length <= maxLength) return text;
  // A byte takes at most four characters.
  const kept = Math.floor((maxLength - 1) / 8);
  return `${escapeBytes(bytes.slice(0, kept))}…${escapeBytes(bytes.slice(-kept))}`;
}
