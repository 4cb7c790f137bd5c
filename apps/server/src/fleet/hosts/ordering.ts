// Keyset paging over hosts. An order is a row of stretches, each sorted by columns that are never null in it, so it
// needs no database's own place for nulls, and can follow the state, which depends on the time of asking.

import type { HostQuery, HostSortKey, Page } from '@hierwatch/contracts';
import { z } from 'zod';
import type { Queries } from '../../platform/database/database.ts';
import { readCursor, toPage } from '../../platform/http/paging.ts';
import { LAST_MOMENT } from '../../platform/time.ts';
import { HOST_INDEX } from '../indexes.ts';
import {
  type HostColumn,
  type HostKey,
  type HostPosition,
  type HostSelection,
  type Stretch,
  selectHosts,
} from './statements.ts';

const moment = z.int().min(0).max(LAST_MOMENT);
const COLUMN_TYPES: Record<HostColumn, z.ZodType<string | number>> = {
  id: z.string(),
  sortName: z.string(),
  score: z.int32(),
  openHigh: z.int32(),
  openMedium: z.int32(),
  openLow: z.int32(),
  lastSeenAt: moment,
  lastScannedAt: moment,
};

const MOST_URGENT_FIRST = ['non-compliant', 'incomplete', 'silent', 'compliant'] as const;
const FEW_HOSTS = 500;

function stretchesOf(sort: string): Stretch[] {
  const direction = sort.startsWith('-') ? 'DESC' : 'ASC';
  const directed = (...stretches: Stretch[]): Stretch[] => (direction === 'ASC' ? stretches : stretches.reverse());
  const by = (index: string, ...columns: HostColumn[]): Stretch => {
    const ties = (['sortName', 'id'] as const).filter((column) => !columns.includes(column));
    const keys = [
      ...columns.map((column): HostKey => [column, direction]),
      ...ties.map((tie): HostKey => [tie, 'ASC']),
    ];
    return { index, keys };
  };
  const { name, score, bestScore, findings, lastSeen, lastScan } = HOST_INDEX;
  const unscanned: Stretch = { ...by(lastScan), unknown: 'lastScannedAt' };

  const orders: Record<HostSortKey, Stretch[]> = {
    name: [by(name, 'sortName', 'id')],
    state: directed(...MOST_URGENT_FIRST.map((state) => ({ ...by(state === 'silent' ? lastScan : name), state }))),
    // What is unknown is neither the best nor the worst, and comes last both ways.
    score: [
      { ...by(direction === 'ASC' ? score : bestScore, 'score'), known: 'score' },
      { ...by(score), unknown: 'score' },
    ],
    findings: [{ ...by(findings, 'openHigh', 'openMedium', 'openLow'), known: 'lastScannedAt' }, unscanned],
    lastSeen: [by(lastSeen, 'lastSeenAt')],
    lastScanned: directed(unscanned, { ...by(lastScan, 'lastScannedAt'), known: 'lastScannedAt' }),
  };
  return orders[sort.replace('-', '') as HostSortKey];
}

interface Position {
  sort: string;
  stretch: number;
  last: HostPosition;
}

function positionSchema(sort: string, stretches: Stretch[]): z.ZodType<Position> {
  return z.union(
    stretches.map(({ keys }, index) => {
      const last = z.object(Object.fromEntries(keys.map(([column]) => [column, COLUMN_TYPES[column]])));
      return z.object({ sort: z.literal(sort), stretch: z.literal(index), last });
    }),
  );
}

/** A page of ids. `total` is how many hosts the selection holds, if that is known. */
export async function readInOrder(
  queries: Queries,
  selection: HostSelection,
  { sort = 'name', cursor, limit }: HostQuery,
  total = Infinity,
): Promise<Page<string>> {
  const stretches = stretchesOf(sort);
  const position = cursor === undefined ? undefined : readCursor(cursor, positionSchema(sort, stretches));
  const rows: Position[] = [];
  for (const [place, stretch] of stretches.entries()) {
    if (place < (position?.stretch ?? 0) || rows.length > limit) continue;
    const hosts = await selectHosts(queries, selection, stretch, {
      limit: limit + 1 - rows.length,
      last: place === position?.stretch ? position.last : undefined,
      few: total <= FEW_HOSTS,
    });
    rows.push(...hosts.map((last) => ({ sort, stretch: place, last })));
  }
  return toPage(
    rows,
    limit,
    (row) => row,
    ({ last }) => String(last.id),
  );
}
