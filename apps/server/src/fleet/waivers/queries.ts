import { EXPIRING_SOON_DAYS, type Page, type Waiver, type WaiverQuery } from '@hierwatch/contracts';
import { z } from 'zod';
import type { Prisma, Waiver as Row } from '../../generated/prisma/client.ts';
import type { Context } from '../../platform/context.ts';
import type { Queries } from '../../platform/database/database.ts';
import { readCursor, toPage } from '../../platform/http/paging.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { after, DAY, LAST_MOMENT } from '../../platform/time.ts';
import { countMatches } from '../history/period-statements.ts';
import { ofHost } from '../hosts/identity.ts';
import { hostNames } from './matches.ts';

const SOON = EXPIRING_SOON_DAYS * DAY;
const keySchema = z.tuple([z.int().min(0).max(LAST_MOMENT), z.string()]);

export function statusOf({ revokedAt, expiresAt }: Row, now: Date): Waiver['status'] {
  if (revokedAt) return 'revoked';
  return expiresAt > now ? 'active' : 'lapsed';
}

function withStatus(status: WaiverQuery['status'], now: Date): Prisma.WaiverWhereInput {
  if (!status) return {};
  if (status === 'revoked') return { revokedAt: { not: null } };
  const expiries = { active: { gt: now }, expiring: { gt: now, lte: after(now, SOON) }, lapsed: { lte: now } };
  return { revokedAt: null, expiresAt: expiries[status] };
}

async function withHostInScope(queries: Queries, filter: string | undefined): Promise<Prisma.WaiverWhereInput> {
  if (filter === undefined) return {};
  const condition = await ofHost(queries, filter);
  if (!condition.hostId) throw new HttpError(400, 'Too many hosts have that name. Give a host id.');
  if (condition.hostId.in.length === 0) return { id: { in: [] } };
  const { hostId } = condition;
  const labels = await queries.hostLabel.findMany({ where: { hostId, assigned: true }, distinct: ['name', 'value'] });
  const byLabel = labels.map(({ name, value }) => ({ labelName: name, labelValue: value }));
  return { OR: [{ hostId: null, labelName: null }, { hostId }, ...byLabel] };
}

async function presenterFor(queries: Queries, rows: Row[], now: Date): Promise<(row: Row) => Waiver> {
  const counts = await countMatches(
    queries,
    rows.map((row) => row.id),
    now,
  );
  const named = await hostNames(
    queries,
    rows.flatMap((row) => row.hostId ?? []),
  );
  return (row) => {
    const { hostId, labelName, labelValue, settled, ...waiver } = row;
    const status = statusOf(row, now);
    return {
      ...waiver,
      ...(counts.get(row.id) ?? { matched: 0, everMatched: 0 }),
      host: hostId === null ? null : named(hostId),
      label: labelName === null ? null : `${labelName}=${labelValue}`,
      status,
      expiresSoon: status === 'active' && row.expiresAt <= after(now, SOON),
      createdAt: row.createdAt.toISOString(),
      expiresAt: row.expiresAt.toISOString(),
      revokedAt: row.revokedAt?.toISOString() ?? null,
    };
  };
}

export async function requireWaiver(queries: Queries, id: string): Promise<Row> {
  const row = await queries.waiver.findUnique({ where: { id } });
  if (!row) throw new HttpError(404, `There is no waiver with the id ${JSON.stringify(id)}.`);
  return row;
}

export async function findWaiver({ database: { read }, clock }: Context, id: string): Promise<Waiver> {
  const row = await requireWaiver(read, id);
  return (await presenterFor(read, [row], clock()))(row);
}

export async function listWaivers({ database: { read }, clock }: Context, query: WaiverQuery): Promise<Page<Waiver>> {
  const now = clock();
  const conditions = [{ rule: query.rule }, withStatus(query.status, now), await withHostInScope(read, query.host)];
  const key = readCursor(query.cursor, keySchema);
  if (key) {
    const createdAt = new Date(key[0]);
    conditions.push({ OR: [{ createdAt: { lt: createdAt } }, { createdAt, id: { lt: key[1] } }] });
  }
  const rows = await read.waiver.findMany({
    where: { AND: conditions },
    orderBy: [{ createdAt: 'desc' }, { id: 'desc' }],
    take: query.limit + 1,
  });
  return toPage(rows, query.limit, (row) => [row.createdAt.getTime(), row.id], await presenterFor(read, rows, now));
}
