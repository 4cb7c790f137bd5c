import type { EnrolledHostPage, PageQuery } from '@hierwatch/contracts';
import type { Context } from '../../platform/context.ts';
import { readCursor, rowIdSchema, toPage } from '../../platform/http/paging.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { tokenStatus } from '../auth/tokens.ts';

export async function listEnrolledHosts(
  { database, clock }: Context,
  tokenId: string,
  { limit, cursor }: PageQuery,
): Promise<EnrolledHostPage> {
  const token = await database.read.token.findUnique({ where: { id: tokenId } });
  if (!token) throw new HttpError(404, 'There is no token with this id.');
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
  const hosts = await database.read.host.findMany({ where: { id: { in: ids } }, select });
  const items = hosts
    .sort((a, b) => ids.indexOf(a.id) - ids.indexOf(b.id))
    .map(({ id, name, lastScannedAt }) => ({ id, name, hasReported: lastScannedAt !== null }));
  return { items, nextCursor, tokenStatus: tokenStatus(token, clock()) };
}
