import { randomInt } from 'node:crypto';
import type { Bytes } from '@hierwatch/contracts';

const [LOW, HIGH, OWNER, NEXT, FIELDS] = [0, 1, 2, 3, 4];
const BUCKETS = 2 ** 17;

/**
 * Which packages list which path. It keeps 16 bytes for each path and none of its text: a hash of 64 bits stands for
 * it, seeded at random so that nobody can choose a name that passes for a packaged one.
 */
export class PathIndex {
  readonly packages: Bytes[] = [];
  /** Offsets into `records`, where 0 ends a chain. */
  private readonly buckets = new Int32Array(BUCKETS);
  private records = new Int32Array(FIELDS * 4096);
  private used = FIELDS;
  private readonly seeds = Int32Array.of(randomInt(2 ** 32), randomInt(2 ** 32));
  private readonly hash = new Int32Array(2);

  /** The paths that follow belong to this package. */
  beginPackage(name: Bytes): void {
    this.packages.push(name);
  }

  add(path: Bytes): void {
    if (this.used === this.records.length) {
      const larger = new Int32Array(this.used * 2);
      larger.set(this.records);
      this.records = larger;
    }
    const bucket = this.bucketOf(path);
    this.records[this.used + LOW] = this.hash[LOW] as number;
    this.records[this.used + HIGH] = this.hash[HIGH] as number;
    this.records[this.used + OWNER] = this.packages.length - 1;
    this.records[this.used + NEXT] = this.buckets[bucket] as number;
    this.buckets[bucket] = this.used;
    this.used += FIELDS;
  }

  ownersOf(path: Bytes): Bytes[] {
    const { records, hash } = this;
    const owners: Bytes[] = [];
    for (let at = this.buckets[this.bucketOf(path)]; at; at = records[at + NEXT]) {
      if (records[at + LOW] !== hash[LOW] || records[at + HIGH] !== hash[HIGH]) continue;
      owners.push(this.packages[records[at + OWNER] as number] as Bytes);
    }
    return owners;
  }

  /** Leaves the whole hash in `hash`. */
  private bucketOf(path: Bytes): number {
    let low = this.seeds[LOW] as number;
    let high = this.seeds[HIGH] as number;
    for (let index = 0; index < path.length; index++) {
      const byte = path.charCodeAt(index);
      low = Math.imul(low ^ byte, 0x9e3779b1);
      low ^= low >>> 15;
      high = Math.imul(high ^ byte, 0x85ebca6b);
      high ^= high >>> 13;
    }
    this.hash[LOW] = low;
    this.hash[HIGH] = high;
    return low & (BUCKETS - 1);
  }
}
