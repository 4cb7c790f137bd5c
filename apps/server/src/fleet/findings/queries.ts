import type { FindingQuery, Page, TrackedFinding } from '@hierwatch/contracts';
import { z } from 'zod';
import type { Context } from '../../platform/context.ts';
import { inSlices, type Queries } from '../../platform/database/sql.ts';
import { readCursor, rowIdSchema, toPage } from '../../platform/http/paging.ts';
import { LAST_MOMENT } from '../../platform/time.ts';
import type { Evidence } from '../history/findings.ts';
import { findCoveringWaivers } from '../history/period-statements.ts';
import { inForceAt, selectionOf } from './filter.ts';
import { type FindingOrder, type ListedFinding, selectFindings } from './statements.ts';

/** Prisma allows a query 999 parameters. */
const IDS_PER_QUERY = 500;

const recordedKeySchema = rowIdSchema.transform((id) => ({ id, resolvedAt: null }));
const resolvedKeySchema = z
  .tuple([z.int().min(0).max(LAST_MOMENT), rowIdSchema])
  .transform(([resolvedAt, id]) => ({ id, resolvedAt }));

function orderOf({ status, order, cursor }: FindingQuery): FindingOrder {
  const byResolution = status === 'resolved' && order !== undefined;
  const after = readCursor<FindingOrder['after']>(cursor, byResolution ? resolvedKeySchema : recordedKeySchema);
  return { byResolution, descending: order === 'newest', after };
}

/** Gives rows that changed after `at` the severity and evidence that they had then. */
async function rewind(queries: Queries, rows: ListedFinding[], at: Date): Promise<void> {
  const changed = new Map(rows.filter((row) => row.revisedAt > at.getTime()).map((row) => [row.id, row]));
  for (const ids of inSlices([...changed.keys()], IDS_PER_QUERY)) {
    const where = { findingId: { in: ids }, ...inForceAt(at) };
    for (const { findingId, severity, evidence } of await queries.findingRevision.findMany({ where })) {
      const row = changed.get(findingId);
      if (row) Object.assign(row, { severity, evidence });
    }
  }
}

function toFinding(
  row: ListedFinding,
  status: FindingQuery['status'],
  waiver: TrackedFinding['waiver'],
): TrackedFinding {
  // One that was open at the moment asked for is shown without the end that came later.
  const { resolvedAt = null, resolution = null } = status === 'resolved' ? row : {};
  return {
    ...(JSON.parse(row.evidence) as Evidence),
    id: String(row.id),
    host: { id: row.hostId, name: row.hostName },
    rule: row.rule,
    path: row.path,
    discriminator: row.discriminator || undefined,
    severity: row.severity,
    status,
    firstSeenAt: new Date(row.firstSeenAt).toISOString(),
    resolvedAt: resolvedAt === null ? null : new Date(resolvedAt).toISOString(),
    resolution,
    waiver,
  };
}

export async function listFindings(
  { database: { read }, clock }: Context,
  query: FindingQuery,
): Promise<Page<TrackedFinding>> {
  const { status, limit } = query;
  const order = orderOf(query);
  const now = clock();
  const selection = await selectionOf(read, query);
  if (!selection) return { items: [], nextCursor: null };
  const { at } = selection;
  const rows = await selectFindings(read, selection, order, limit + 1);
  if (at) await rewind(read, rows, at);
  const waivers = await findCoveringWaivers(read, status === 'waived' ? rows.map((row) => row.id) : [], at ?? now);
  return toPage(
    rows,
    limit,
    ({ id, resolvedAt }) => (order.byResolution ? [resolvedAt, id] : id),
    (row) => toFinding(row, status, waivers.get(row.id) ?? null),
  );
}
