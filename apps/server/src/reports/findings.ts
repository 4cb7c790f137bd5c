import { setImmediate as nextTurn } from 'node:timers/promises';
import type { HostReference, Resolution, TrackedFinding } from '@hierwatch/contracts';
import type { Queries } from '../db/database.ts';
import { findPeriodFindings } from '../db/report-statements.ts';
import { inForceAt } from '../findings/filter.ts';
import type { Evidence } from '../findings/store.ts';
import type { Finding } from '../generated/prisma/client.ts';
import type { Period } from './period.ts';
import type { CountedWaiver } from './waivers.ts';

/** Prisma allows a query 999 parameters. */
const PAGE_SIZE = 500;

/** Counts each waiver's findings, and gives for each finding the waiver that expires last. */
async function coverAt(
  queries: Queries,
  ids: number[],
  at: Date,
  waivers: Map<string, CountedWaiver>,
): Promise<Map<number, CountedWaiver>> {
  const covering = new Map<number, CountedWaiver>();
  if (waivers.size === 0) return covering;
  const where = { findingId: { in: ids }, ...inForceAt(at) };
  for (const { findingId, waiverId } of await queries.waivedPeriod.findMany({ where, orderBy: { waiverId: 'asc' } })) {
    const waiver = waivers.get(waiverId);
    if (!waiver) continue;
    waiver.findings += 1;
    if (waiver.expiresAt >= (covering.get(findingId) ?? waiver).expiresAt) covering.set(findingId, waiver);
  }
  return covering;
}

/** By id, with the severity and evidence that they had at `at`. */
async function rowsAt(queries: Queries, ids: number[], at: Date): Promise<Map<number, Finding>> {
  const rows = await queries.finding.findMany({ where: { id: { in: ids } } });
  const byId = new Map(rows.map((row) => [row.id, row]));
  const revised = rows.filter((row) => row.revisedAt > at).map((row) => row.id);
  if (revised.length === 0) return byId;
  const where = { findingId: { in: revised }, ...inForceAt(at) };
  for (const { findingId, severity, evidence } of await queries.findingRevision.findMany({ where })) {
    Object.assign(byId.get(findingId) ?? {}, { severity, evidence });
  }
  return byId;
}

function toFinding(row: Finding, host: HostReference, at: Date, cover: CountedWaiver | undefined): TrackedFinding {
  const resolvedAt = row.resolvedAt && row.resolvedAt <= at ? row.resolvedAt.toISOString() : null;
  const waiver =
    cover && !resolvedAt
      ? { id: cover.id, reason: cover.reason, author: cover.author, expiresAt: cover.expiresAt.toISOString() }
      : null;
  const unresolved = waiver ? 'waived' : 'open';
  return {
    id: String(row.id),
    host,
    rule: row.rule,
    path: row.path,
    discriminator: row.discriminator || undefined,
    severity: row.severity,
    status: resolvedAt ? 'resolved' : unresolved,
    firstSeenAt: row.firstSeenAt.toISOString(),
    resolvedAt,
    resolution: resolvedAt ? (row.resolution as Resolution) : null,
    waiver,
    ...(JSON.parse(row.evidence) as Evidence),
  };
}

/** The hosts' findings of the period as they stood at its end, host by host. */
export async function* periodFindings(
  queries: Queries,
  hosts: HostReference[],
  { from, to }: Period,
  waivers: Map<string, CountedWaiver>,
): AsyncGenerator<TrackedFinding[]> {
  const references = new Map(hosts.map(({ id, name }) => [id, { id, name }]));
  const all = await findPeriodFindings(queries, [...references.keys()], from, to);
  for (let start = 0; start < all.length; start += PAGE_SIZE) {
    const ids = all.slice(start, start + PAGE_SIZE);
    const rows = await rowsAt(queries, ids, to);
    const covering = await coverAt(queries, ids, to, waivers);
    yield ids.flatMap((id) => {
      const row = rows.get(id);
      const host = row && references.get(row.hostId);
      return row && host ? toFinding(row, host, to, covering.get(id)) : [];
    });
    // The database answers without leaving this turn of the event loop.
    await nextTurn();
  }
}
