import type { FindingQuery, HostReference, Page, Resolution, TrackedFinding } from '@hierwatch/contracts';
import { z } from 'zod';
import type { Context } from '../context.ts';
import type { Queries } from '../db/database.ts';
import { findCoveringWaivers } from '../db/waiver-statements.ts';
import type { Finding, Prisma } from '../generated/prisma/client.ts';
import { readCursor, rowIdSchema, toPage } from '../http/paging.ts';
import { findingWhere, inForceAt, LAST_MOMENT, toMoment } from './filter.ts';
import type { Evidence } from './store.ts';

export { findingWhere };

type Row = Finding & { host: HostReference };

interface Ordering {
  after: Prisma.FindingWhereInput;
  orderBy: Prisma.FindingOrderByWithRelationInput[];
  keyOf: (row: Row) => unknown;
}

/** Prisma allows a query 999 parameters. */
const IDS_PER_QUERY = 500;

const resolvedKeySchema = z.tuple([z.int().min(0).max(LAST_MOMENT), rowIdSchema]);

function orderingOf({ status, order, cursor }: FindingQuery): Ordering {
  const [direction, past] = order === 'newest' ? (['desc', 'lt'] as const) : (['asc', 'gt'] as const);
  if (status !== 'resolved' || !order) {
    const after = { id: { [past]: readCursor(cursor, rowIdSchema) } };
    return { after, orderBy: [{ id: direction }], keyOf: (row) => row.id };
  }
  const orderBy = [{ resolvedAt: direction }, { id: direction }];
  const keyOf = (row: Row): unknown => [row.resolvedAt?.getTime(), row.id];
  const key = readCursor(cursor, resolvedKeySchema);
  if (!key) return { after: {}, orderBy, keyOf };
  const moment = new Date(key[0]);
  const after = {
    resolvedAt: order === 'newest' ? { lte: moment } : { gte: moment },
    OR: [{ resolvedAt: { [past]: moment } }, { id: { [past]: key[1] } }],
  };
  return { after, orderBy, keyOf };
}

/** Gives rows that changed after `at` the severity and evidence that they had then. */
async function rewind(queries: Queries, rows: Row[], at: Date): Promise<void> {
  const changed = new Map(rows.filter((row) => row.revisedAt > at).map((row) => [row.id, row]));
  const ids = [...changed.keys()];
  while (ids.length > 0) {
    const where = { findingId: { in: ids.splice(0, IDS_PER_QUERY) }, ...inForceAt(at) };
    for (const { findingId, severity, evidence } of await queries.findingRevision.findMany({ where })) {
      const row = changed.get(findingId);
      if (row) Object.assign(row, { severity, evidence });
    }
  }
}

function toFinding(row: Row, status: FindingQuery['status'], waiver: TrackedFinding['waiver']): TrackedFinding {
  // One that was open at the moment asked for is shown without the end that came later.
  const end = status === 'resolved' ? row : undefined;
  return {
    ...(JSON.parse(row.evidence) as Evidence),
    id: String(row.id),
    host: row.host,
    rule: row.rule,
    path: row.path,
    discriminator: row.discriminator || undefined,
    severity: row.severity,
    status,
    firstSeenAt: row.firstSeenAt.toISOString(),
    resolvedAt: end?.resolvedAt?.toISOString() ?? null,
    resolution: (end?.resolution ?? null) as Resolution | null,
    waiver,
  };
}

export async function listFindings(
  { database: { read }, clock }: Context,
  query: FindingQuery,
): Promise<Page<TrackedFinding>> {
  const { status, limit } = query;
  const { after, orderBy, keyOf } = orderingOf(query);
  const now = clock();
  const rows: Row[] = await read.finding.findMany({
    where: { AND: [await findingWhere(read, query), after] },
    include: { host: { select: { id: true, name: true } } },
    orderBy,
    take: limit + 1,
  });
  const at = query.at === undefined ? undefined : toMoment(query.at);
  if (at) await rewind(read, rows, at);
  const waivers = await findCoveringWaivers(read, status === 'waived' ? rows.map((row) => row.id) : [], at ?? now);
  return toPage(rows, limit, keyOf, (row) => toFinding(row, status, waivers.get(row.id) ?? null));
}
