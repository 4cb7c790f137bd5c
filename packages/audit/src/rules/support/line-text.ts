// The one way in which a tmpfiles.d line gets into a finding.
import { createHash } from 'node:crypto';
import type { Bytes } from '@hierwatch/contracts';
import type { Line } from '@hierwatch/tmpfiles';

const FIELDS = ['type', 'path', 'mode', 'user', 'group', 'age', 'argument'] as const;
/** File contents and extended attributes may be secrets. */
const TYPES_WITH_CONTENT = 'fwtT';
const WITHHELD = '<content>';

/** Fields to write differently, unquoted. */
export type Edits = Partial<Record<(typeof FIELDS)[number], Bytes>>;

export function isUnset(word: Bytes | undefined): boolean {
  return !word || word === '-';
}

/** Quotes one of the first six fields in a way that every version of systemd reads alike. */
export function fieldWord(word: Bytes): Bytes {
  return /[ \t"'\\]/.test(word) ? `"${word.replace(/["\\]/g, '\\$&')}"` : word;
}

export function renderLine({ type, words }: Line, edits: Edits = {}): Bytes {
  const rendered = FIELDS.map((field, index) => {
    const word = edits[field] ?? words[index] ?? '';
    if (isUnset(word)) return '-';
    // These types have no use for an age, so what stands there is content that slipped a column.
    if (TYPES_WITH_CONTENT.includes(type) && (field === 'argument' || field === 'age')) return WITHHELD;
    return field === 'argument' ? word : fieldWord(word);
  });
  while (rendered.at(-1) === '-') rendered.pop();
  return rendered.join(' ');
}

/** The type field with another letter, or without some modifiers. */
export function typeWord({ words: [word = ''] }: Line, { letter = word.charAt(0), without = '' }): Bytes {
  return letter + [...word.slice(1)].filter((modifier) => !without.includes(modifier)).join('');
}

/** Gives discriminators that stay the same when a line moves in its file, and owe nothing to withheld content. */
export function lineKeys(): (line: Line) => string {
  const occurrences = new Map<string, number>();
  return (line) => {
    const hash = createHash('sha256').update(renderLine(line), 'latin1').digest('hex').slice(0, 16);
    const inFile = `${line.source.file}\0${hash}`;
    const occurrence = (occurrences.get(inFile) ?? 0) + 1;
    occurrences.set(inFile, occurrence);
    return occurrence === 1 ? hash : `${hash}-${occurrence}`;
  };
}
