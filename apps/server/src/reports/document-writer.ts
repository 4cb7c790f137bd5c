import { createHash } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { promisify } from 'node:util';
import { brotliCompress, constants } from 'node:zlib';
import type { TrackedFinding } from '@hierwatch/contracts';
import type { Database } from '../db/database.ts';
import { inBackground } from './background.ts';
import { type Items, itemsOf, readChunk, STARTS } from './document.ts';

const CHUNK_CHARACTERS = 600_000;
/** Compressed. A commit for each chunk would spend the report's time in the queue of writers. */
const BYTES_PER_COMMIT = 500_000;
const ITEMS_PER_TURN = 500;
/** Twice as fast as gzip's cheapest level, and a third smaller. */
const QUICK = { chunkSize: 2 ** 15, params: { [constants.BROTLI_PARAM_QUALITY]: 1 } };

interface Chunk {
  reportId: string;
  position: number;
  content: Uint8Array<ArrayBuffer>;
}

/** The page, or as many parts of it as unusually long items call for. */
function* inChunks(items: string[]): Generator<string[]> {
  let [start, length] = [0, 0];
  for (let end = 1; end <= items.length; end += 1) {
    length += (items[end - 1] as string).length;
    if (length < CHUNK_CHARACTERS && end < items.length) continue;
    yield items.slice(start, end);
    [start, length] = [end, 0];
  }
}

/** Writes a report's JSON from start to end, and hashes it on the way. Chunks are compressed and stored meanwhile. */
export class DocumentWriter {
  readonly #database: Database;
  readonly #reportId: string;
  readonly #hash = createHash('sha256');
  /** For each chunk of findings, how many came before it. */
  readonly #findingsBefore: number[] = [];
  readonly #unstored: Chunk[] = [];
  #bytes = Buffer.alloc(0);
  #compressing = Promise.resolve();
  #storing = Promise.resolve();

  constructor(database: Database, reportId: string) {
    this.#database = database;
    this.#reportId = reportId;
  }

  begin(heading: object): Promise<void> {
    return this.#addChunk(STARTS.heading, JSON.stringify(heading).slice(0, -1));
  }

  /** `pages` has the JSON of each item. */
  async addList(name: keyof Items, pages: AsyncIterable<string[]>): Promise<void> {
    const before = name === 'findings' ? this.#findingsBefore : [];
    let position = STARTS[name];
    let count = 0;
    const opening = `,\n"${name}":[`;
    for await (const page of pages) {
      for (const items of inChunks(page)) {
        before.push(count);
        await this.#addChunk(position++, count === 0 ? `${opening}\n` : ',\n', items.join(',\n'));
        count += items.length;
      }
    }
    await this.#addChunk(position, count === 0 ? opening : '', '\n]');
  }

  addItems<Name extends keyof Items>(name: Name, items: Items[Name][]): Promise<void> {
    async function* pages(): AsyncGenerator<string[]> {
      for (let start = 0; start < items.length; start += ITEMS_PER_TURN) {
        await nextTurn();
        yield items.slice(start, start + ITEMS_PER_TURN).map((item) => JSON.stringify(item));
      }
    }
    return this.addList(name, pages());
  }

  /** The finding at this place in the list, from 0. */
  async readFinding(place: number): Promise<TrackedFinding> {
    await this.#flush();
    const index = this.#findingsBefore.findLastIndex((count) => count <= place);
    const items = itemsOf(await readChunk(this.#database.read, this.#reportId, STARTS.findings + index));
    return JSON.parse(items[place - (this.#findingsBefore[index] ?? 0)] as string) as TrackedFinding;
  }

  /** Gives the SHA-256 of the whole, once that is stored. */
  async end(figures: object): Promise<string> {
    await this.#addChunk(STARTS.figures, `,\n${JSON.stringify(figures).slice(1)}\n`);
    await this.#flush();
    return this.#hash.digest('hex');
  }

  /** Waits until nothing more will be written. */
  async abandon(): Promise<void> {
    await this.#compressing.catch(() => undefined);
    await this.#storing.catch(() => undefined);
  }

  async #addChunk(position: number, ...texts: string[]): Promise<void> {
    await nextTurn();
    await this.#compressing;
    // One buffer serves all chunks: the collector is slow to free a new one for each.
    const room = 3 * texts.reduce((sum, text) => sum + text.length, 0);
    if (this.#bytes.length < room) this.#bytes = Buffer.allocUnsafe(Math.ceil(1.5 * room));
    const end = texts.reduce((offset, text) => offset + this.#bytes.write(text, offset), 0);
    const bytes = this.#bytes.subarray(0, end);
    this.#hash.update(bytes);
    this.#compressing = inBackground(this.#compress(position, bytes));
  }

  async #compress(position: number, bytes: Buffer): Promise<void> {
    const content = new Uint8Array(await promisify(brotliCompress)(bytes, QUICK));
    this.#unstored.push({ reportId: this.#reportId, position, content });
    if (this.#unstored.reduce((sum, chunk) => sum + chunk.content.length, 0) >= BYTES_PER_COMMIT) await this.#store();
  }

  async #store(): Promise<void> {
    await this.#storing;
    const data = this.#unstored.splice(0);
    if (data.length === 0) return;
    this.#storing = inBackground(
      this.#database.write(async ({ auditReportChunk }) => void (await auditReportChunk.createMany({ data }))),
    );
  }

  async #flush(): Promise<void> {
    await this.#compressing;
    await this.#store();
    await this.#storing;
  }
}
