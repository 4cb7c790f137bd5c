// LIKE ignores case on SQLite, and Prisma cannot escape its wildcards. So a search compares text in which each such
// character is replaced by a control character of its own, which no escaped path holds.
import type { Prisma } from '../generated/prisma/client.ts';

const SPECIAL = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ%_\\';

function encode(text: string): string {
  return text.replace(/[A-Z%_\\]/g, (character) => String.fromCharCode(SPECIAL.indexOf(character) + 1));
}

/** Nothing for most paths, which need no second form. */
export function searchPathOf(path: string): string | undefined {
  const encoded = encode(path);
  return encoded === path ? undefined : encoded;
}

export function pathContaining(piece: string): Prisma.FindingWhereInput {
  if (/\p{Cc}/u.test(piece)) return { id: { in: [] } };
  const contains = encode(piece);
  return { OR: [{ searchPath: null, path: { contains } }, { searchPath: { contains } }] };
}

export function pathAtOrBelow(place: string): Prisma.FindingWhereInput {
  const directory = place.replace(/(?<!\/)\/+$/, '');
  if (directory === '') return {};
  // "0" is the character after "/".
  return { OR: [{ path: directory }, { path: { gte: `${directory}/`, lt: `${directory}0` } }] };
}
