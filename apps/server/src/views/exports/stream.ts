import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Page, PageQuery } from '@hierwatch/contracts';
import { CSV_TYPE, type CsvColumns, csvHeader, csvLines, csvRows } from './csv.ts';

/** Small enough that reading one holds up no other request for long. */
export const EXPORT_PAGE_SIZE = 500;

export interface FileFormat<Item> {
  type: string;
  head: string;
  body: (items: Item[], isFirst: boolean) => string;
  tail: string;
  /** In place of the tail, for a client whose proxy hides that the connection broke. */
  failure: string;
}

const FAILURE = 'ERROR: the export failed here, and this file is incomplete.';

export function csvFormat<Item>(columns: CsvColumns<Item>): FileFormat<Item> {
  return {
    type: CSV_TYPE,
    head: csvHeader(columns),
    body: (items) => csvRows(columns, items),
    tail: '',
    failure: csvLines([[FAILURE]]),
  };
}

/** An array, with an item on each line. */
export function jsonFormat<Item>(toJson: (item: Item) => unknown): FileFormat<Item> {
  return {
    type: 'application/json; charset=utf-8',
    head: '[',
    body: (items, isFirst) => (isFirst ? '\n' : ',\n') + items.map((item) => JSON.stringify(toJson(item))).join(',\n'),
    tail: '\n]\n',
    failure: `\n${FAILURE}\n`,
  };
}

/** Follows a list's cursors to its end. */
export async function* everyPage<Item>(list: (page: PageQuery) => Promise<Page<Item>>): AsyncGenerator<Item[]> {
  let cursor: string | undefined;
  do {
    const page = await list({ limit: EXPORT_PAGE_SIZE, cursor });
    yield page.items;
    cursor = page.nextCursor ?? undefined;
  } while (cursor);
}

async function* chunksOf<Item>(pages: AsyncIterable<Item[]>, format: FileFormat<Item>): AsyncGenerator<string> {
  let started = false;
  try {
    for await (const items of pages) {
      if (items.length === 0) continue;
      yield started ? format.body(items, false) : format.head + format.body(items, true);
      started = true;
      // The database answers without leaving this turn of the event loop, so a fast client would starve the rest.
      await nextTurn();
    }
  } catch (error) {
    if (started) {
      yield format.failure;
      await nextTurn();
    }
    throw error;
  }
  yield started ? format.tail : format.head + format.tail;
}

/**
 * A file that reads each page only when its reader wants more, and none once it is destroyed. A failure on the first
 * page rejects, while an error can still be the answer. A later one destroys the stream, and with it the connection.
 */
export async function openExport<Item>(pages: AsyncIterable<Item[]>, format: FileFormat<Item>): Promise<Readable> {
  const chunks = chunksOf(pages, format);
  const first = await chunks.next();
  async function* file(): AsyncGenerator<string> {
    yield first.value;
    yield* chunks;
  }
  return Readable.from(file(), { highWaterMark: 0 });
}
