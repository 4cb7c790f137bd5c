import type { FindingQuery, Page, TrackedFinding } from '@hierwatch/contracts';
import { SEVERITIES } from '@hierwatch/contracts';
import { z } from 'zod';
import type { Caller } from '../../access/caller.ts';
import type { Context } from '../../platform/context.ts';
import { inSlices, type Queries } from '../../platform/database/sql.ts';
import { readCursor, rowIdSchema, toCursor, toPage } from '../../platform/http/paging.ts';
import { LAST_MOMENT } from '../../platform/time.ts';
import { readAnnotations } from '../annotations/statements.ts';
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

/** Each severity in turn. The cursor is the severity's place, and the cursor within it. */
async function listBySeverity(caller: Caller, context: Context, query: FindingQuery): Promise<Page<TrackedFinding>> {
  const [start, within] = readCursor(query.cursor, z.tuple([z.int(), z.string().nullable()])) ?? [0, null];
  const items: TrackedFinding[] = [];
  for (const [place, severity] of SEVERITIES.entries()) {
    if (place < start || severity !== (query.severity ?? severity)) continue;
    const room = query.limit - items.length;
    const cursor = (place === start && within) || undefined;
    const page = await listFindings(caller, context, {
      ...query,
      severity,
      order: undefined,
      cursor,
      limit: room || 1,
    });
    if (room === 0 && page.items.length > 0) return { items, nextCursor: toCursor([place, null]) };
    items.push(...page.items);
    if (page.nextCursor) return { items, nextCursor: toCursor([place, page.nextCursor]) };
  }
  return { items, nextCursor: null };
}

export async function listFindings(
  caller: Caller,
  context: Context,
  query: FindingQuery,
): Promise<Page<TrackedFinding>> {
  if (query.order === 'severity') return listBySeverity(caller, context, query);
  const { read } = context.database;
  const { status, limit } = query;
  const order = orderOf(query);
  const now = context.clock();
  const selection = await selectionOf(caller, read, query);
  if (!selection) return { items: [], nextCursor: null };
  const { at } = selection;
  const rows = await selectFindings(read, selection, order, limit + 1);
  if (at) await rewind(read, rows, at);
  const waivers = await findCoveringWaivers(read, status === 'waived' ? rows.map((row) => row.id) : [], at ?? now);
  const annotationsOf = await readAnnotations(read, rows);
  return toPage(
    rows,
    limit,
    ({ id, resolvedAt }) => (order.byResolution ? [resolvedAt, id] : id),
    (row) => ({ ...toFinding(row, status, waivers.get(row.id) ?? null), ...annotationsOf(row) }),
  );
}
