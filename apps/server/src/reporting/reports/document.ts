// The complete JSON as it is stored: the heading on the first line, each list with an item on each line, and the
// figures on the last. No chunk parts an item, so the lists can be read back without holding the whole.

import { setImmediate as nextTurn } from 'node:timers/promises';
import { promisify } from 'node:util';
import { brotliDecompress } from 'node:zlib';
import type { ControlKey, ReportedHost, ReportedWaiver, TrackedFinding } from '@hierwatch/contracts';
import type { Database, Queries } from '../../platform/database/database.ts';
import { inSlices } from '../../platform/database/slices.ts';

/** The position of each part's first chunk. */
export const STARTS = {
  heading: 0,
  findings: 1,
  hosts: 1_000_000_000,
  allWaivers: 1_100_000_000,
  figures: 1_200_000_000,
};
const NEXT = { findings: 'hosts', hosts: 'allWaivers', allWaivers: 'figures' } as const;

/** So many take a few milliseconds to parse and to make rows of. */
const ITEMS_PER_PAGE = 200;
const CHUNKS_PER_DELETE = 20;

export interface Items {
  findings: TrackedFinding & { controls?: ControlKey[] };
  hosts: ReportedHost;
  allWaivers: ReportedWaiver;
}

export async function readChunk(queries: Queries, reportId: string, position: number): Promise<Buffer> {
  const { content } = await queries.auditReportChunk.findFirstOrThrow({ where: { reportId, position } });
  return promisify(brotliDecompress)(content, { chunkSize: 2 ** 19 });
}

export async function* readChunks(
  queries: Queries,
  reportId: string,
  range: { gte?: number; lt?: number } = {},
): AsyncGenerator<Buffer> {
  const positions = await queries.auditReportChunk.findMany({
    where: { reportId, position: range },
    select: { position: true },
    orderBy: { position: 'asc' },
  });
  for (const { position } of positions) yield await readChunk(queries, reportId, position);
}

/** The JSON of each item in a chunk of a list. */
export function itemsOf(chunk: Buffer): string[] {
  const lines = chunk.toString().split('\n');
  return lines.filter((line) => line.startsWith('{')).map((line) => (line.endsWith(',') ? line.slice(0, -1) : line));
}

export async function* readList<Name extends keyof Items>(
  queries: Queries,
  reportId: string,
  name: Name,
): AsyncGenerator<Items[Name][]> {
  for await (const chunk of readChunks(queries, reportId, { gte: STARTS[name], lt: STARTS[NEXT[name]] })) {
    for (const items of inSlices(itemsOf(chunk), ITEMS_PER_PAGE)) {
      await nextTurn();
      yield items.map((item) => JSON.parse(item) as Items[Name]);
    }
  }
}

/** A few chunks at a time, so that uploads never wait for long. */
export async function deleteChunks(database: Database, reportId: string): Promise<void> {
  const chunks = await database.read.auditReportChunk.findMany({ where: { reportId }, select: { position: true } });
  for (const some of inSlices(chunks, CHUNKS_PER_DELETE)) {
    const position = { in: some.map((chunk) => chunk.position) };
    await database.write(({ auditReportChunk }) => auditReportChunk.deleteMany({ where: { reportId, position } }));
  }
}
