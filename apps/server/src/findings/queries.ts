import type { FindingQuery, HostReference, Page, Resolution, Severity, TrackedFinding } from '@hierwatch/contracts';
import type { Context } from '../context.ts';
import type { Queries } from '../db/database.ts';
import type { Finding, Prisma } from '../generated/prisma/client.ts';
import { ofHost } from '../hosts/identity.ts';
import { readCursor, rowIdSchema, toPage } from '../http/paging.ts';
import type { Evidence } from './store.ts';

type Row = Finding & { host: HostReference };

const LAST_MOMENT = Date.UTC(9999, 0);
/** Prisma allows a query 999 parameters. */
const IDS_PER_QUERY = 500;

// Nothing is recorded outside these years, and Prisma refuses some dates that are.
function toMoment(timestamp: string): Date {
  return new Date(Math.min(Math.max(Date.parse(timestamp), 0), LAST_MOMENT));
}

function inForceAt(at: Date): Prisma.FindingRevisionWhereInput {
  return { validFrom: { lte: at }, validUntil: { gt: at } };
}

function withStatus(status: 'open' | 'resolved', at: Date | undefined): Prisma.FindingWhereInput {
  if (status === 'resolved') return { resolvedAt: at ? { lte: at } : { not: null } };
  if (!at) return { resolvedAt: null };
  return { firstSeenAt: { lte: at }, OR: [{ resolvedAt: null }, { resolvedAt: { gt: at } }] };
}

function withSeverity(severity: Severity | undefined, at: Date | undefined): Prisma.FindingWhereInput {
  if (!severity || !at) return { severity };
  return { OR: [{ severity, revisedAt: { lte: at } }, { revisions: { some: { severity, ...inForceAt(at) } } }] };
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

function toFinding(row: Row, status: 'open' | 'resolved'): TrackedFinding {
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
  };
}

export async function listFindings({ database }: Context, query: FindingQuery): Promise<Page<TrackedFinding>> {
  const { status, limit } = query;
  const lastId = readCursor(query.cursor, rowIdSchema);
  if (status === 'waived') return { items: [], nextCursor: null };

  const at = query.at === undefined ? undefined : toMoment(query.at);
  const rows: Row[] = await database.read.finding.findMany({
    where: {
      id: { gt: lastId },
      ...(await ofHost(database.read, query.host)),
      rule: query.rule,
      AND: [withStatus(status, at), withSeverity(query.severity, at)],
    },
    include: { host: { select: { id: true, name: true } } },
    orderBy: { id: 'asc' },
    take: limit + 1,
  });
  if (at) await rewind(database.read, rows, at);
  return toPage(
    rows,
    limit,
    (row) => row.id,
    (row) => toFinding(row, status),
  );
}
