import { EXPIRING_SOON_DAYS, type Page, type Waiver, type WaiverQuery } from '@hierwatch/contracts';
import { z } from 'zod';
import type { Caller } from '../../access/caller.ts';
import { owns } from '../../access/caller.ts';
import { hostSetOf } from '../../access/host-set.ts';
import type { Prisma, Waiver as Row } from '../../generated/prisma/client.ts';
import type { Context } from '../../platform/context.ts';
import type { Queries } from '../../platform/database/database.ts';
import { readCursor, toPage } from '../../platform/http/paging.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { after, DAY, LAST_MOMENT } from '../../platform/time.ts';
import { countMatches, findWaiversOnHosts } from '../history/period-statements.ts';
import { ofHost } from '../hosts/identity.ts';
import { hostNames } from './matches.ts';

const SOON = EXPIRING_SOON_DAYS * DAY;
const keySchema = z.tuple([z.int().min(0).max(LAST_MOMENT), z.string()]);

export function statusOf({ revokedAt, expiresAt }: Row, now: Date): Waiver['status'] {
  if (revokedAt) return 'revoked';
  return expiresAt > now ? 'active' : 'lapsed';
}

export function labelOf({ labelName, labelValue }: Row): string | null {
  return labelName === null ? null : `${labelName}=${labelValue}`;
}

/** Those for the hosts or their label, and any other that has covered a finding on one of them. */
async function concerning(caller: Caller, queries: Queries, label?: string): Promise<(row: Row) => boolean> {
  const hosts = hostSetOf(caller, label);
  if (!hosts) return () => true;
  const ids = new Set(await findWaiversOnHosts(queries, hosts));
  const isForLabel = (own: string | null): boolean => own !== null && own === (label ?? own) && owns(caller, [own]);
  return (row) => ids.has(row.id) || isForLabel(labelOf(row));
}

function withStatus(status: WaiverQuery['status'], now: Date): Prisma.WaiverWhereInput {
  if (!status) return {};
  if (status === 'revoked') return { revokedAt: { not: null } };
  const expiries = { active: { gt: now }, expiring: { gt: now, lte: after(now, SOON) }, lapsed: { lte: now } };
  return { revokedAt: null, expiresAt: expiries[status] };
}

async function withHostInScope(
  caller: Caller,
  queries: Queries,
  filter: string | undefined,
): Promise<Prisma.WaiverWhereInput> {
  if (filter === undefined) return {};
  const condition = await ofHost(caller, queries, filter);
  if (!condition.hostId) throw new HttpError(400, 'Too many hosts have that name. Give a host id.');
  if (condition.hostId.in.length === 0) return { id: { in: [] } };
  const { hostId } = condition;
  const labels = await queries.hostLabel.findMany({ where: { hostId, assigned: true }, distinct: ['name', 'value'] });
  const byLabel = labels.map(({ name, value }) => ({ labelName: name, labelValue: value }));
  return { OR: [{ hostId: null, labelName: null }, { hostId }, ...byLabel] };
}

async function presenterFor(caller: Caller, queries: Queries, rows: Row[], now: Date): Promise<(row: Row) => Waiver> {
  const counts = await countMatches(
    queries,
    rows.map((row) => row.id),
    now,
    hostSetOf(caller),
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
      label: labelOf(row),
      status,
      expiresSoon: status === 'active' && row.expiresAt <= after(now, SOON),
      createdAt: row.createdAt.toISOString(),
      expiresAt: row.expiresAt.toISOString(),
      revokedAt: row.revokedAt?.toISOString() ?? null,
    };
  };
}

export async function requireWaiver(caller: Caller, queries: Queries, id: string): Promise<Row> {
  const row = await queries.waiver.findUnique({ where: { id } });
  if (!row || !(await concerning(caller, queries))(row))
    throw new HttpError(404, `There is no waiver with the id ${JSON.stringify(id)}.`);
  return row;
}

export async function findWaiver(caller: Caller, { database: { read }, clock }: Context, id: string): Promise<Waiver> {
  const row = await requireWaiver(caller, read, id);
  return (await presenterFor(caller, read, [row], clock()))(row);
}

export async function listWaivers(
  caller: Caller,
  { database: { read }, clock }: Context,
  query: WaiverQuery,
): Promise<Page<Waiver>> {
  const now = clock();
  const conditions = [
    { rule: query.rule },
    withStatus(query.status, now),
    await withHostInScope(caller, read, query.host),
  ];
  const key = readCursor(query.cursor, keySchema);
  if (key) {
    const createdAt = new Date(key[0]);
    conditions.push({ OR: [{ createdAt: { lt: createdAt } }, { createdAt, id: { lt: key[1] } }] });
  }
  const all = await read.waiver.findMany({
    where: { AND: conditions },
    orderBy: [{ createdAt: 'desc' }, { id: 'desc' }],
    take: hostSetOf(caller, query.label) ? undefined : query.limit + 1,
  });
  const rows = all.filter(await concerning(caller, read, query.label)).slice(0, query.limit + 1);
  return toPage(
    rows,
    query.limit,
    (row) => [row.createdAt.getTime(), row.id],
    await presenterFor(caller, read, rows, now),
  );
}

export async function countExpiringWaivers(
  caller: Caller,
  { database: { read }, clock }: Context,
  label?: string,
): Promise<number> {
  const rows = await read.waiver.findMany({ where: withStatus('expiring', clock()) });
  return rows.length > 0 ? rows.filter(await concerning(caller, read, label)).length : 0;
}
