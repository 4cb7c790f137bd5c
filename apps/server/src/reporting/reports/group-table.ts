// Running totals for a million groups in 32 bytes each, where a Map of objects would take ten times as much. A group is
// known by 64 bits of a keyed hash and by its bucket, which comes from further bits.
import { getRandomValues } from 'node:crypto';

const GROUPS_PER_SLAB = 2 ** 14;
/** The words of a group's record. The last two hold `firstSeenAt` as a double. */
const [KEY_HIGH, KEY_LOW, NEXT, HOSTS, LAST_HOST, EXAMPLE, FIRST_SEEN, WORDS] = [0, 1, 2, 3, 4, 5, 6, 8];
const SEVERITY_RANKS = 3;

export interface Sighting {
  /** Any number that differs from the previous host's. Findings come host by host. */
  host: number;
  /** 0 is the worst. */
  severityRank: number;
  firstSeenAt: number;
  /** The finding's place in the report's list. */
  place: number;
}

/** `place` is of the first of its worst findings. */
export interface GroupTotals extends Omit<Sighting, 'host'> {
  hosts: number;
}

interface Slab {
  words: Uint32Array;
  doubles: Float64Array;
}

export type GroupKey = readonly [high: number, low: number, bucket: number];

/** Secret, so that nobody can choose paths that collide. A cryptographic hash would take a tenth of a report's time. */
const [ONE, TWO, THREE] = Array.from(getRandomValues(new Int32Array(3)), (word) => word | 1) as [
  number,
  number,
  number,
];

function mix(state: number, code: number, secret: number): number {
  const product = Math.imul(state ^ code, secret);
  const folded = Math.imul(product ^ (product >>> 15), secret);
  return folded ^ (folded >>> 13);
}

export function groupKey(rule: string, path: string): GroupKey {
  let high = mix(TWO, rule.length, ONE);
  let low = mix(THREE, rule.length, TWO);
  let bucket = mix(ONE, rule.length, THREE);
  for (const text of [rule, path]) {
    // Two characters at a time.
    for (let index = 0; index < text.length; index += 2) {
      const code = text.charCodeAt(index) | (index + 1 < text.length ? text.charCodeAt(index + 1) << 16 : 0);
      high = mix(high, code, ONE);
      low = mix(low, code, TWO);
      bucket = mix(bucket, code, THREE);
    }
  }
  return [mix(high, path.length, ONE), mix(low, path.length, TWO), mix(bucket, path.length, THREE)];
}

export class GroupTable {
  size = 0;
  /** The number, from 1, of the first group in each chain. */
  readonly #buckets: Uint32Array;
  readonly #slabs: Slab[] = [];

  /** It holds any number of groups, and slows down only at many times the expected. */
  constructor(expected: number) {
    this.#buckets = new Uint32Array(Math.max(1, expected));
  }

  /** Gives the group's totals so far. */
  add(key: GroupKey, { host, severityRank, firstSeenAt, place }: Sighting): GroupTotals {
    const index = this.#find(key);
    const { words, doubles } = this.#slabs[Math.floor(index / GROUPS_PER_SLAB)] as Slab;
    const at = (index % GROUPS_PER_SLAB) * WORDS;
    const timeAt = (at + FIRST_SEEN) / 2;
    const known = words[at + HOSTS] as number;
    const hosts = known === 0 || words[at + LAST_HOST] !== host ? known + 1 : known;
    const earliest = known === 0 ? firstSeenAt : Math.min(firstSeenAt, doubles[timeAt] as number);
    let example = words[at + EXAMPLE] as number;
    if (known === 0 || severityRank < example % SEVERITY_RANKS) example = place * SEVERITY_RANKS + severityRank;
    words[at + HOSTS] = hosts;
    words[at + LAST_HOST] = host;
    words[at + EXAMPLE] = example;
    doubles[timeAt] = earliest;
    return {
      hosts,
      firstSeenAt: earliest,
      severityRank: example % SEVERITY_RANKS,
      place: Math.floor(example / SEVERITY_RANKS),
    };
  }

  /** Adds a record of zeroes if there is none. */
  #find(key: GroupKey): number {
    const high = key[0] >>> 0;
    const low = key[1] >>> 0;
    const bucket = (key[2] >>> 0) % this.#buckets.length;
    const first = this.#buckets[bucket] as number;
    for (let number = first; number !== 0; ) {
      const { words } = this.#slabs[Math.floor((number - 1) / GROUPS_PER_SLAB)] as Slab;
      const at = ((number - 1) % GROUPS_PER_SLAB) * WORDS;
      if (words[at + KEY_HIGH] === high && words[at + KEY_LOW] === low) return number - 1;
      number = words[at + NEXT] as number;
    }
    const at = (this.size % GROUPS_PER_SLAB) * WORDS;
    if (at === 0) {
      const words = new Uint32Array(GROUPS_PER_SLAB * WORDS);
      this.#slabs.push({ words, doubles: new Float64Array(words.buffer) });
    }
    const { words } = this.#slabs.at(-1) as Slab;
    words[at + KEY_HIGH] = high;
    words[at + KEY_LOW] = low;
    words[at + NEXT] = first;
    this.#buckets[bucket] = ++this.size;
    return this.size - 1;
  }
}
