import { ENROL_ROUTE, type EnrolledHostPage, type EnrolResponse, type PageQuery } from '@hierwatch/contracts';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Context } from '../../platform/context.ts';
import { readCursor, rowIdSchema, toPage } from '../../platform/http/paging.ts';
import { HttpError } from '../../platform/http/problem.ts';
import type { Scope } from '../../platform/http/scope.ts';
import { callingTokenId } from '../auth/access.ts';
import { tokenStatus } from '../auth/tokens.ts';

/** Notes which token each host enrolled with. A failure to do so must not cost the host its key. */
export function watchEnrolments(api: Scope, { database }: Context): void {
  async function note(request: FastifyRequest, reply: FastifyReply, answer: unknown): Promise<unknown> {
    if (reply.statusCode !== 201) return answer;
    const data = { tokenId: callingTokenId(request), hostId: (answer as EnrolResponse).hostId };
    await database
      .write((queries) => queries.enrolment.create({ data }))
      .catch((err) => request.log.error({ err }, "could not note a host's enrolment token"));
    return answer;
  }

  api.addHook('onRoute', (route) => {
    if (route.url === ENROL_ROUTE) route.preSerialization = [route.preSerialization ?? [], note].flat();
  });
}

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
