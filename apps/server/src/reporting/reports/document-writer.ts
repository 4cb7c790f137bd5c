import { createHash } from 'node:crypto';
import { brotliCompressSync, constants } from 'node:zlib';
import type { TrackedFinding } from '@hierwatch/contracts';
import { inSlices, type Queries } from '../../platform/database/sql.ts';
import { inBackground } from './background.ts';
import { type Items, itemsOf, readChunk, STARTS } from './document.ts';
import type { Chunk } from './statements.ts';

/** In characters. */
const CHUNK_LENGTH = 1_000_000;
/** Compressed. A commit for each chunk would spend the report's time in the queue of writers. */
const BYTES_PER_COMMIT = 500_000;
const CHUNKS_PER_COMMIT = 32;
const ITEMS_PER_CHUNK = 500;
/** Twice as fast as gzip's cheapest level, and a third smaller. */
const QUICK = { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } };

/** One call at a time. The chunks can be read once it resolves. */
export type StoreChunks = (chunks: Chunk[]) => Promise<void>;

/** A page's items as JSON, in as many parts as unusually long items call for. */
function* inChunks(page: object[]): Generator<string[]> {
  let [lines, length]: [string[], number] = [[], 0];
  for (const item of page) {
    const line = JSON.stringify(item);
    lines.push(line);
    length += line.length;
    if (length < CHUNK_LENGTH) continue;
    yield lines;
    [lines, length] = [[], 0];
  }
  if (lines.length > 0) yield lines;
}

/** Writes a report's JSON from start to end, while earlier chunks are stored. */
export class DocumentWriter {
  readonly #queries: Queries;
  readonly #reportId: string;
  readonly #storeChunks: StoreChunks;
  readonly #hash = createHash('sha256');
  /** For each chunk of findings, how many came before it. */
  readonly #findingsBefore: number[] = [];
  readonly #unstored: Chunk[] = [];
  #storing = Promise.resolve();

  constructor(queries: Queries, reportId: string, storeChunks: StoreChunks) {
    this.#queries = queries;
    this.#reportId = reportId;
    this.#storeChunks = storeChunks;
  }

  begin(heading: object): Promise<void> {
    return this.#addChunk(STARTS.heading, Buffer.from(JSON.stringify(heading).slice(0, -1)));
  }

  async addList(name: keyof Items, pages: AsyncIterable<object[]> | Iterable<object[]>): Promise<void> {
    const before = name === 'findings' ? this.#findingsBefore : [];
    let position = STARTS[name];
    let count = 0;
    before.push(count);
    await this.#addChunk(position++, Buffer.from(`,\n"${name}":[`));
    for await (const page of pages) {
      for (const lines of inChunks(page)) {
        before.push(count);
        await this.#addChunk(position++, Buffer.from(`${count === 0 ? '' : ','}\n${lines.join(',\n')}`));
        count += lines.length;
      }
    }
    await this.#addChunk(position, Buffer.from('\n]'));
  }

  addItems<Name extends keyof Items>(name: Name, items: Items[Name][]): Promise<void> {
    return this.addList(name, inSlices(items, ITEMS_PER_CHUNK));
  }

  /** The finding at this place in the list, from 0. */
  async readFinding(place: number): Promise<TrackedFinding> {
    await this.#flush();
    const index = this.#findingsBefore.findLastIndex((count) => count <= place);
    const items = itemsOf(await readChunk(this.#queries, this.#reportId, STARTS.findings + index));
    return JSON.parse(items[place - (this.#findingsBefore[index] ?? 0)] as string) as TrackedFinding;
  }

  /** Returns the SHA-256 of the whole, once that is stored. */
  async end(figures: object): Promise<string> {
    await this.#addChunk(STARTS.figures, Buffer.from(`,\n${JSON.stringify(figures).slice(1)}\n`));
    await this.#flush();
    return this.#hash.digest('hex');
  }

  /** Call it whatever happened. It waits until nothing more will be written. */
  async close(): Promise<void> {
    await this.#storing.catch(() => undefined);
  }

  async #addChunk(position: number, bytes: Buffer): Promise<void> {
    this.#hash.update(bytes);
    this.#unstored.push({ position, content: new Uint8Array(brotliCompressSync(bytes, QUICK)) });
    const waiting = this.#unstored.reduce((sum, chunk) => sum + chunk.content.length, 0);
    if (waiting >= BYTES_PER_COMMIT || this.#unstored.length >= CHUNKS_PER_COMMIT) await this.#store();
  }

  async #store(): Promise<void> {
    await this.#storing;
    const data = this.#unstored.splice(0);
    if (data.length === 0) return;
    this.#storing = inBackground(this.#storeChunks(data));
  }

  async #flush(): Promise<void> {
    await this.#store();
    await this.#storing;
  }
}
