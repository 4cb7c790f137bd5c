// Finds the paths that hold a piece of text without reading them all. Each server keeps a sieve of them in memory. A
// finding's path never changes and ids follow the order of commits, so the newest findings are all that it can lack,
// and a search adds those first.

import type { Queries } from '../../platform/database/database.ts';
import { inSlices } from '../../platform/database/slices.ts';
import { storableText } from '../../platform/database/storable-text.ts';
import { PathSieve } from './path-sieve.ts';
import { findKeysContaining, type KeyedFinding, readKeyedFindings, readKeysAfter } from './path-statements.ts';

export const SEARCH_LIMITS = {
  keysPerBlock: 64,
  /** That is 8 MB. With more keys, the blocks grow. */
  blocks: 16_384,
  rowsPerQuery: 2000,
  /** Beyond these two the text is common, and a list in its usual order soon meets enough of it. */
  keysRead: 30_000,
  keysFound: 2000,
};

type Limits = typeof SEARCH_LIMITS;

interface Known {
  limits: Limits;
  sieve: PathSieve;
  /** It holds the paths of this finding and all before it. */
  newest: KeyedFinding | null;
  /** How many more keys it takes before its blocks are cut afresh. */
  room: number;
}

const known = new WeakMap<Queries, Known>();

async function build(queries: Queries, limits: Limits, signal?: AbortSignal): Promise<Known> {
  const newest = await queries.finding.findFirst({ orderBy: { id: 'desc' }, select: { id: true, pathKey: true } });
  const groups = await queries.findingGroup.count();
  const keysPerBlock = Math.max(limits.keysPerBlock, Math.ceil(groups / limits.blocks));
  const pageSize = keysPerBlock * Math.ceil(limits.rowsPerQuery / keysPerBlock);
  const sieve = new PathSieve();
  for (let last: string | undefined = ''; last !== undefined; ) {
    signal?.throwIfAborted();
    const keys: string[] = await readKeysAfter(queries, last, pageSize);
    last = keys[pageSize - 1];
    for (const block of inSlices(keys, keysPerBlock)) sieve.addBlock(block);
  }
  return { limits, sieve, newest, room: limits.rowsPerQuery + groups / 4 };
}

/** `lost` when its newest finding is gone, as after pruning, or a failover that has given its id to another. */
async function catchUp(queries: Queries, state: Known): Promise<'current' | 'behind' | 'lost'> {
  const { newest, limits, sieve } = state;
  const rows = await readKeyedFindings(queries, newest?.id ?? 0, limits.rowsPerQuery);
  if (newest && (rows[0]?.id !== newest.id || rows[0].pathKey !== newest.pathKey)) return 'lost';
  for (const row of rows) {
    if (row.id <= (state.newest?.id ?? 0)) continue;
    state.room -= Number(sieve.add(row.pathKey));
    state.newest = row;
  }
  return rows.length < limits.rowsPerQuery ? 'current' : 'behind';
}

/** Makes the sieve, or keeps it up. Searches are right without it, only slower. */
export async function prepareSearch(queries: Queries, signal?: AbortSignal, limits = SEARCH_LIMITS): Promise<void> {
  const state = known.get(queries);
  while (state && state.room > 0) {
    signal?.throwIfAborted();
    const progress = await catchUp(queries, state);
    if (progress === 'current') return;
    if (progress === 'lost') break;
  }
  known.set(queries, await build(queries, limits, signal));
}

/** The keys of all paths that hold the text, or nothing if they are many or cannot be told quickly. */
export async function pathKeysContaining(queries: Queries, piece: string): Promise<string[] | undefined> {
  const state = known.get(queries);
  if (!state || (await catchUp(queries, state)) !== 'current') return undefined;
  const { keysRead, keysFound } = state.limits;
  const ranges = state.sieve.rangesFor(storableText(piece), keysRead);
  if (!ranges) return undefined;
  const keys = ranges.length === 0 ? [] : await findKeysContaining(queries, piece, ranges);
  return keys.length <= keysFound ? keys : undefined;
}
