import { createHash } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { TrackedFinding } from '@hierwatch/contracts';
import type { Database } from '../db/database.ts';
import { type Items, itemsOf, readChunk, STARTS } from './document.ts';

const CHUNK_CHARACTERS = 500_000;
/** Compressed. A commit for each chunk would spend the report's time in the queue of writers. */
const BYTES_PER_COMMIT = 500_000;
const ITEMS_PER_TURN = 500;

interface Chunk {
  reportId: string;
  position: number;
  content: Uint8Array<ArrayBuffer>;
}

/** Marks a promise that is awaited later as handled meanwhile. */
function inBackground(work: Promise<void>): Promise<void> {
  work.catch(() => undefined);
  return work;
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
    let text = `,\n"${name}":[`;
    let count = 0;
    before.push(count);
    for await (const items of pages) {
      for (const item of items) {
        text += (count++ === 0 ? '\n' : ',\n') + item;
        if (text.length < CHUNK_CHARACTERS) continue;
        await this.#addChunk(position++, text);
        text = '';
        before.push(count);
      }
    }
    await this.#addChunk(position, `${text}\n]`);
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

  async #addChunk(position: number, text: string): Promise<void> {
    await this.#compressing;
    await nextTurn();
    // One buffer serves all chunks: the collector is slow to free a new one for each.
    if (this.#bytes.length < 3 * text.length) this.#bytes = Buffer.allocUnsafe(4 * text.length);
    const bytes = this.#bytes.subarray(0, this.#bytes.write(text));
    this.#hash.update(bytes);
    this.#compressing = inBackground(this.#compress(position, bytes));
  }

  async #compress(position: number, bytes: Buffer): Promise<void> {
    const content = new Uint8Array(await promisify(gzip)(bytes, { level: 1, chunkSize: 2 ** 16 }));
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
