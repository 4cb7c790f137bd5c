import type { EnrolledHostPage, PageQuery } from '@hierwatch/contracts';
import type { Context } from '../../platform/context.ts';
import { readCursor, rowIdSchema, toPage } from '../../platform/http/paging.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { tokenStatus } from '../auth/tokens.ts';
import type { Caller } from '../caller.ts';
import { limitOf, owns } from '../caller.ts';
import { hostsOf } from '../host-set.ts';

export async function listEnrolledHosts(
  caller: Caller,
  { database, clock }: Context,
  tokenId: string,
  { limit, cursor }: PageQuery,
): Promise<EnrolledHostPage> {
  const token = await database.read.token.findUnique({ where: { id: tokenId } });
  if (!token || !owns(caller, limitOf(token))) throw new HttpError(404, 'There is no token with this id.');
  const rows = await database.read.enrolment.findMany({
    where: { tokenId, id: { lt: readCursor(cursor, rowIdSchema) } },
    orderBy: { id: 'desc' },
    take: limit + 1,
  });
  const { items: ids, nextCursor } = toPage(
    rows,
    limit,
    ({ id }) => id,
    ({ hostId }) => hostId,
  );
  const select = { id: true, name: true, lastScannedAt: true };
  const hosts = await database.read.host.findMany({ where: { id: { in: ids }, ...hostsOf(caller) }, select });
  const items = hosts
    .sort((a, b) => ids.indexOf(a.id) - ids.indexOf(b.id))
    .map(({ id, name, lastScannedAt }) => ({ id, name, hasReported: lastScannedAt !== null }));
  return { items, nextCursor, tokenStatus: tokenStatus(token, clock()) };
}
