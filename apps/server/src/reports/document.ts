// The complete JSON as it is stored: the digest on the first line, then each list with an item on each line.
// No chunk parts an item, so the lists can be read back without holding the whole.
import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import type { AuditDigest, ReportedHost, ReportedWaiver, TrackedFinding } from '@hierwatch/contracts';
import type { Database, Queries } from '../db/database.ts';

const CHUNK_CHARACTERS = 1_000_000;

/** The position of each part's first chunk. The parts are written in another order than they are read. */
const STARTS = { digest: 0, hosts: 1_000_000, allWaivers: 2_000_000, findings: 3_000_000, end: 1_000_000_000 };
const NEXT = { hosts: 'allWaivers', allWaivers: 'findings', findings: 'end' } as const;

interface Items {
  hosts: ReportedHost;
  allWaivers: ReportedWaiver;
  findings: TrackedFinding;
}

async function storeChunk(database: Database, reportId: string, position: number, text: string): Promise<void> {
  const content = new Uint8Array(await promisify(gzip)(text));
  await database.write((queries) => queries.auditReportChunk.createMany({ data: [{ reportId, position, content }] }));
}

export function storeDigest(database: Database, reportId: string, digest: AuditDigest): Promise<void> {
  return storeChunk(database, reportId, STARTS.digest, JSON.stringify(digest).slice(0, -1));
}

export async function storeList<Name extends keyof Items>(
  database: Database,
  reportId: string,
  name: Name,
  pages: AsyncIterable<Items[Name][]> | Iterable<Items[Name][]>,
): Promise<void> {
  let position: number = STARTS[name];
  let text = `,\n"${name}":[`;
  let separator = '\n';
  for await (const items of pages) {
    for (const item of items) {
      text += separator + JSON.stringify(item);
      separator = ',\n';
      if (text.length < CHUNK_CHARACTERS) continue;
      await storeChunk(database, reportId, position++, text);
      text = '';
    }
  }
  await storeChunk(database, reportId, position, text + (NEXT[name] === 'end' ? '\n]}\n' : '\n]'));
}

export async function* readChunks(
  queries: Queries,
  reportId: string,
  start = STARTS.digest,
  end = STARTS.end,
): AsyncGenerator<Buffer> {
  const positions = await queries.auditReportChunk.findMany({
    where: { reportId, position: { gte: start, lt: end } },
    select: { position: true },
    orderBy: { position: 'asc' },
  });
  for (const { position } of positions) {
    const { content } = await queries.auditReportChunk.findFirstOrThrow({ where: { reportId, position } });
    yield await promisify(gunzip)(content);
  }
}

export async function* readList<Name extends keyof Items>(
  queries: Queries,
  reportId: string,
  name: Name,
): AsyncGenerator<Items[Name][]> {
  for await (const chunk of readChunks(queries, reportId, STARTS[name], STARTS[NEXT[name]])) {
    const lines = chunk.toString().split('\n');
    yield lines
      .filter((line) => line.startsWith('{'))
      .map((line) => JSON.parse(line.endsWith(',') ? line.slice(0, -1) : line) as Items[Name]);
  }
}
