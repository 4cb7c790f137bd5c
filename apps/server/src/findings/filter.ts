import type { FindingQuery, Severity } from '@hierwatch/contracts';
import type { Queries } from '../db/database.ts';
import type { Prisma } from '../generated/prisma/client.ts';
import { ofHost } from '../hosts/identity.ts';
import { pathAtOrBelow, pathContaining } from './path-search.ts';

export type FindingFilter = Omit<FindingQuery, 'limit' | 'cursor' | 'order'>;

type Where = Prisma.FindingWhereInput;

export const LAST_MOMENT = Date.UTC(9999, 0);

// Nothing is recorded outside these years, and Prisma refuses some dates that are.
export function toMoment(timestamp: string): Date {
  return new Date(Math.min(Math.max(Date.parse(timestamp), 0), LAST_MOMENT));
}

export function inForceAt(at: Date): { validFrom: { lte: Date }; validUntil: { gt: Date } } {
  return { validFrom: { lte: at }, validUntil: { gt: at } };
}

export function splitLabel(label: string): { name: string; value: string } {
  const sign = label.indexOf('=');
  return { name: label.slice(0, sign), value: label.slice(sign + 1) };
}

function withStatus(status: FindingFilter['status'], at: Date | undefined): Where {
  if (status === 'resolved') return { resolvedAt: at ? { lte: at } : { not: null } };
  if (!at) return { resolvedAt: null, waiverId: status === 'open' ? null : { not: null } };
  return {
    firstSeenAt: { lte: at },
    OR: [{ resolvedAt: null }, { resolvedAt: { gt: at } }],
    waivedPeriods: status === 'open' ? { none: inForceAt(at) } : { some: inForceAt(at) },
  };
}

function withSeverity(severity: Severity | undefined, at: Date | undefined): Where {
  if (!severity || !at) return { severity };
  return { OR: [{ severity, revisedAt: { lte: at } }, { revisions: { some: { severity, ...inForceAt(at) } } }] };
}

async function withWaiver(
  queries: Queries,
  { waiver: waiverId, status }: FindingFilter,
  at: Date | undefined,
): Promise<Where> {
  if (waiverId === undefined) return {};
  if (status !== 'waived') return { waivedPeriods: { some: { waiverId, validFrom: { lte: at } } } };
  if (at) return { waivedPeriods: { some: { waiverId, ...inForceAt(at) } } };
  // What a waiver covers now, it is due to cover until it expires.
  const waiver = await queries.waiver.findFirst({ where: { id: waiverId, settled: false } });
  return waiver ? { waivedPeriods: { some: { waiverId, validUntil: waiver.expiresAt } } } : { id: { in: [] } };
}

/** The filters of the findings API as one condition. */
export async function findingWhere(queries: Queries, filter: FindingFilter): Promise<Where> {
  const { rule, path, resolution, under, q, label, firstSeenFrom, resolvedFrom } = filter;
  const at = filter.at === undefined ? undefined : toMoment(filter.at);
  const conditions: Where[] = [
    { rule, path, resolution },
    await ofHost(queries, filter.host),
    withStatus(filter.status, at),
    withSeverity(filter.severity, at),
    await withWaiver(queries, filter, at),
  ];
  if (under) conditions.push(pathAtOrBelow(under));
  if (q) conditions.push(pathContaining(q));
  if (label) conditions.push({ host: { labels: { some: splitLabel(label) } } });
  if (firstSeenFrom) conditions.push({ firstSeenAt: { gte: toMoment(firstSeenFrom) } });
  if (resolvedFrom) conditions.push({ resolvedAt: { gte: toMoment(resolvedFrom) } });
  return { AND: conditions };
}
