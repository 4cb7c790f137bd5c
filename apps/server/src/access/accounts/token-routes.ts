import {
  enrolledHostPageSchema,
  issuedTokenSchema,
  newTokenSchema,
  type Page,
  pageQuerySchema,
  TOKENS_ROUTE,
  type TokenInfo,
  type TokenQuery,
  tokenPageSchema,
  tokenQuerySchema,
} from '@hierwatch/contracts';
import { z } from 'zod';
import type { Token } from '../../generated/prisma/client.ts';
import type { Context } from '../../platform/context.ts';
import { readCursor, toPage } from '../../platform/http/paging.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { documented, idParams as params, type Scope } from '../../platform/http/scope.ts';
import { DAY } from '../../platform/time.ts';
import { issueToken, revokeToken, tokenStatus } from '../auth/tokens.ts';
import type { Caller } from '../caller.ts';
import { limitOf, ownedRows } from '../caller.ts';
import { listEnrolledHosts } from './enrolled-hosts.ts';

const cursorSchema = z.tuple([z.iso.datetime(), z.string()]);

function describeToken(token: Token, now: Date): TokenInfo {
  const { id, name, role, createdBy } = token;
  return {
    id,
    name,
    role,
    createdBy,
    labels: limitOf(token),
    status: tokenStatus(token, now),
    createdAt: token.createdAt.toISOString(),
    expiresAt: token.expiresAt?.toISOString() ?? null,
    lastUsedAt: token.lastUsedAt?.toISOString() ?? null,
  };
}

async function pageOfTokens(
  caller: Caller,
  { database, clock }: Context,
  { status, limit, cursor }: TokenQuery,
): Promise<Page<TokenInfo>> {
  const now = clock();
  const byStatus = {
    active: { revokedAt: null, OR: [{ expiresAt: null }, { expiresAt: { gt: now } }] },
    expired: { revokedAt: null, expiresAt: { lte: now } },
    revoked: { revokedAt: { not: null } },
  };
  const last = readCursor(cursor, cursorSchema);
  const older = last && { OR: [{ createdAt: { lt: last[0] } }, { createdAt: last[0], id: { lt: last[1] } }] };
  const rows = await database.read.token.findMany({
    where: { AND: [status ? byStatus[status] : {}, older ?? {}, await ownedRows(caller, database.read, 'Token')] },
    orderBy: [{ createdAt: 'desc' }, { id: 'desc' }],
    take: limit + 1,
  });
  return toPage(
    rows,
    limit,
    ({ createdAt, id }) => [createdAt, id],
    (token) => describeToken(token, now),
  );
}

export function tokenRoutes(scope: Scope, context: Context): void {
  scope.get(
    TOKENS_ROUTE,
    documented('List tokens', { querystring: tokenQuerySchema, response: { 200: tokenPageSchema } }),
    ({ caller, query }) => pageOfTokens(caller, context, query),
  );

  scope.post(
    TOKENS_ROUTE,
    documented('Create a token', { body: newTokenSchema, response: { 201: issuedTokenSchema } }),
    async (request, reply) => {
      const { name, role, labels, expiresInDays } = request.body;
      const lifetime = expiresInDays && expiresInDays * DAY;
      const { token, secret } = await issueToken(request.caller, context, { name, role, labels, lifetime });
      return reply.code(201).send({ token: describeToken(token, context.clock()), secret });
    },
  );

  scope.delete(
    `${TOKENS_ROUTE}/:id`,
    documented('Revoke a token', { params, response: { 204: z.undefined() } }),
    async (request, reply) => {
      const found = await revokeToken(request.caller, context, request.params.id);
      if (!found) throw new HttpError(404, 'There is no token with this id.');
      return reply.code(204).send();
    },
  );

  scope.get(
    `${TOKENS_ROUTE}/:id/hosts`,
    documented('List the hosts that enrolled with a token', {
      params,
      querystring: pageQuerySchema,
      response: { 200: enrolledHostPageSchema },
    }),
    (request) => listEnrolledHosts(request.caller, context, request.params.id, request.query),
  );
}
