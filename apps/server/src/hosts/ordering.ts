// Keyset paging over hosts. An order is a row of stretches, each sorted by columns that are never null in it, so it
// needs no database's own place for nulls, and can follow the state, which depends on the time of asking.
import type { HostQuery, HostSortKey, Page } from '@hierwatch/contracts';
import { z } from 'zod';
import type { Queries } from '../db/database.ts';
import type { Host, HostLabel, Prisma } from '../generated/prisma/client.ts';
import { readCursor, toPage } from '../http/paging.ts';
import { inState } from './filters.ts';

export type LabelledHost = Host & { labels: HostLabel[] };

const moment = z.iso.datetime().transform((text) => new Date(text));
const COLUMN_TYPES = {
  id: z.string(),
  sortName: z.string(),
  score: z.int32(),
  openHigh: z.int32(),
  openMedium: z.int32(),
  openLow: z.int32(),
  lastSeenAt: moment,
  lastScannedAt: moment,
};

type Column = keyof typeof COLUMN_TYPES;
type Key = [column: Column, direction: Prisma.SortOrder];

interface Stretch {
  where: Prisma.HostWhereInput;
  keys: Key[];
}

const MOST_URGENT_FIRST = ['non-compliant', 'incomplete', 'silent', 'compliant'] as const;

function stretchesOf(sort: string, cutoff: Date): Stretch[] {
  const direction = sort.startsWith('-') ? 'desc' : 'asc';
  const inTurn = (...stretches: Stretch[]): Stretch[] => (direction === 'asc' ? stretches : stretches.reverse());
  const stretch = (where: Prisma.HostWhereInput, ...columns: Column[]): Stretch => {
    const ties = (['sortName', 'id'] as const).filter((column) => !columns.includes(column));
    return {
      where,
      keys: [...columns.map((column): Key => [column, direction]), ...ties.map((tie): Key => [tie, 'asc'])],
    };
  };
  const scanned = { lastScannedAt: { not: null } };
  const unscanned = stretch({ lastScannedAt: null });

  const orders: Record<HostSortKey, Stretch[]> = {
    name: [stretch({}, 'sortName', 'id')],
    state: inTurn(...MOST_URGENT_FIRST.map((state) => stretch(inState(state, cutoff)))),
    // What is unknown is neither the best nor the worst, and comes last both ways.
    score: [stretch({ score: { not: null } }, 'score'), stretch({ score: null })],
    findings: [stretch(scanned, 'openHigh', 'openMedium', 'openLow'), unscanned],
    lastSeen: [stretch({}, 'lastSeenAt')],
    lastScanned: inTurn(unscanned, stretch(scanned, 'lastScannedAt')),
  };
  return orders[sort.replace('-', '') as HostSortKey];
}

interface Position {
  stretch: number;
  last: Partial<Record<Column, unknown>>;
}

function positionSchema(sort: string, stretches: Stretch[]): z.ZodType<Position> {
  return z.union(
    stretches.map(({ keys }, index) => {
      const last = z.object(Object.fromEntries(keys.map(([column]) => [column, COLUMN_TYPES[column]])));
      return z.object({ sort: z.literal(sort), stretch: z.literal(index), last });
    }),
  );
}

function following([key, ...rest]: Key[], last: Position['last']): Prisma.HostWhereInput {
  const [column, direction] = key as Key;
  const beyond = direction === 'asc' ? 'gt' : 'lt';
  const past = { [column]: { [beyond]: last[column] } };
  return rest.length === 0 ? past : { [column]: { [`${beyond}e`]: last[column] }, OR: [past, following(rest, last)] };
}

export async function readInOrder(
  queries: Queries,
  filter: Prisma.HostWhereInput,
  { sort = 'name', cursor, limit }: HostQuery,
  cutoff: Date,
): Promise<Page<LabelledHost>> {
  const stretches = stretchesOf(sort, cutoff);
  const position = readCursor(cursor, positionSchema(sort, stretches));
  const rows: { host: LabelledHost; stretch: number; keys: Key[] }[] = [];
  for (const [stretch, { where, keys }] of stretches.entries()) {
    if (stretch < (position?.stretch ?? 0) || rows.length > limit) continue;
    const hosts = await queries.host.findMany({
      where: { AND: [filter, where, stretch === position?.stretch ? following(keys, position.last) : {}] },
      orderBy: keys.map(([column, direction]) => ({ [column]: direction })),
      // Unsorted, or Prisma could not split the query for a large page.
      include: { labels: true },
      take: limit + 1 - rows.length,
    });
    rows.push(...hosts.map((host) => ({ host, stretch, keys })));
  }
  return toPage(
    rows,
    limit,
    ({ host, stretch, keys }) => ({
      sort,
      stretch,
      last: Object.fromEntries(keys.map(([column]) => [column, host[column]])),
    }),
    ({ host }) => host,
  );
}
