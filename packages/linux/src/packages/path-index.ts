import { randomInt } from 'node:crypto';
import type { Bytes } from '@hierwatch/contracts';
import { MAX_LINE_BYTES } from './database.ts';

const [LOW, HIGH, OWNER, NEXT, FIELDS] = [0, 1, 2, 3, 4];
const WORD = 4;
const BUCKETS = 2 ** 17;

/**
 * Which packages list which path. It keeps 16 bytes for each path and none of its text: a hash of 64 bits stands for
 * it, seeded at random so that nobody can choose a name that passes for a packaged one.
 */
export class PathIndex<Package = Bytes> {
  readonly packages: Package[] = [];
  /** Offsets into `records`, where 0 ends a chain. */
  private readonly buckets = new Int32Array(BUCKETS);
  private records = new Int32Array(FIELDS * 4096);
  private used = FIELDS;
  private readonly seeds = Int32Array.of(randomInt(2 ** 32), randomInt(2 ** 32));
  private readonly hash = new Int32Array(2);
  /** The text that is being hashed. */
  private bytes = Buffer.alloc(0);
  private words = new DataView(this.bytes.buffer);

  /** The paths that follow belong to this package. */
  beginPackage(owner: Package): void {
    this.packages.push(owner);
  }

  add(path: Bytes): void {
    this.load(path);
    this.addRange(0, path.length);
  }

  /** Adds each line of a text that comes in pieces. A system lists some 100,000 paths, so no string is made of them. */
  addLines(chunks: Iterable<Bytes>): void {
    let rest = '';
    for (const chunk of chunks) {
      const text = rest + chunk;
      this.load(text);
      let start = 0;
      for (let end = text.indexOf('\n'); end >= 0; end = text.indexOf('\n', start)) {
        this.addRange(start, end);
        start = end + 1;
      }
      rest = text.slice(start, start + MAX_LINE_BYTES);
    }
    if (rest) this.add(rest);
  }

  private addRange(start: number, end: number): void {
    if (this.used === this.records.length) {
      const larger = new Int32Array(this.used * 2);
      larger.set(this.records);
      this.records = larger;
    }
    const bucket = this.bucketOf(start, end);
    this.records[this.used + LOW] = this.hash[LOW] as number;
    this.records[this.used + HIGH] = this.hash[HIGH] as number;
    this.records[this.used + OWNER] = this.packages.length - 1;
    this.records[this.used + NEXT] = this.buckets[bucket] as number;
    this.buckets[bucket] = this.used;
    this.used += FIELDS;
  }

  ownersOf(path: Bytes): Package[] {
    const { records, hash } = this;
    const owners: Package[] = [];
    this.load(path);
    for (let at = this.buckets[this.bucketOf(0, path.length)]; at; at = records[at + NEXT]) {
      if (records[at + LOW] !== hash[LOW] || records[at + HIGH] !== hash[HIGH]) continue;
      owners.push(this.packages[records[at + OWNER] as number] as Package);
    }
    return owners;
  }

  private load(text: Bytes): void {
    // The last word may reach past the text.
    if (this.bytes.length < text.length + WORD) {
      this.bytes = Buffer.from(new ArrayBuffer(2 * text.length + WORD));
      this.words = new DataView(this.bytes.buffer);
    }
    this.bytes.write(text, 'latin1');
  }

  /**
   * Also stores the whole hash in `hash`. Each word is mixed twice, so that nobody can build a collision by changing
   * two neighbouring words. The loop uses literal numbers because V8 does not treat a bundle's top-level names as constants.
   */
  private bucketOf(start: number, end: number): number {
    const { words } = this;
    const { imul } = Math;
    let low = this.seeds[LOW] as number;
    let high = this.seeds[HIGH] as number;
    for (let at = start; at <= end; at += 4) {
      // The last word holds what is left, if anything, and below that how many bytes it is.
      const left = end - at;
      const word = left >= 4 ? words.getInt32(at, true) : ((words.getInt32(at, true) << (24 - 8 * left)) << 8) | left;
      low = imul(low ^ word, 0x9e3779b1);
      low = imul(low ^ (low >>> 15), 0x2c1b3c6d);
      low ^= low >>> 13;
      high = imul(high ^ word, 0x85ebca6b);
      high = imul(high ^ (high >>> 13), 0xc2b2ae35);
      high ^= high >>> 16;
    }
    this.hash[LOW] = low;
    this.hash[HIGH] = high;
    return low & (BUCKETS - 1);
  }
}
