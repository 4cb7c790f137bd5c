import type { Page, PageQuery } from '@hierwatch/contracts';
import { z } from 'zod';
import { HttpError } from './problem.ts';

export const rowIdSchema = z.int().positive();

/** The sort key of the last row of the page before, if there was one. */
export function readCursor<Key>(cursor: string | undefined, schema: z.ZodType<Key>): Key | undefined {
  if (cursor === undefined) return undefined;
  try {
    return schema.parse(JSON.parse(Buffer.from(cursor, 'base64url').toString()));
  } catch {
    throw new HttpError(400, 'The cursor is not a nextCursor of this list.');
  }
}

export function toCursor(key: unknown): string {
  return Buffer.from(JSON.stringify(key)).toString('base64url');
}

/** `rows` were asked for with `limit + 1`: the extra one shows that another page follows. */
export function toPage<Row, Item>(
  rows: Row[],
  limit: number,
  keyOf: (row: Row) => unknown,
  toItem: (row: Row) => Item,
): Page<Item> {
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return {
    items: rows.slice(0, limit).map(toItem),
    nextCursor: last === undefined ? null : toCursor(keyOf(last)),
  };
}

/** A page of a list that is whole in memory. Its cursor is a place in the list. */
export function pageOfList<Item>(items: Item[], { cursor, limit }: PageQuery): Page<Item> {
  const start = readCursor(cursor, rowIdSchema) ?? 0;
  return toPage(
    items.slice(start, start + limit + 1),
    limit,
    () => start + limit,
    (item) => item,
  );
}
