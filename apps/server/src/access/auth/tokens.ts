import { randomBytes } from 'node:crypto';
import type { TokenRole, TokenStatus } from '@hierwatch/contracts';
import { type LabelLimit, valuesByName } from '@hierwatch/contracts';
import type { Token } from '../../generated/prisma/client.ts';
import { recordChange } from '../../platform/audit-log/record.ts';
import type { Context } from '../../platform/context.ts';
import type { Queries } from '../../platform/database/database.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { after, MINUTE } from '../../platform/time.ts';
import type { Caller } from '../caller.ts';
import { limitOf, owns, requireOwn } from '../caller.ts';
import { createSecret, hashSecret } from './secrets.ts';

export interface TokenRequest {
  role: TokenRole;
  name?: string | undefined;
  labels?: LabelLimit | undefined;
  /** In milliseconds. Without one the token lasts until it is revoked. */
  lifetime?: number | undefined;
}

export interface NewToken {
  token: Token;
  /** It is not stored, and cannot be shown again. */
  secret: string;
}

/** How the audit log names a token. */
export function tokenLabel({ id, name }: Token): string {
  return name ? `token ${id} (${name})` : `token ${id}`;
}

export async function insertToken(
  queries: Queries,
  createdAt: Date,
  createdBy: string | null,
  { role, name, lifetime, labels: limit = [] }: TokenRequest,
): Promise<NewToken> {
  if (role === 'enrol' && valuesByName(limit).size < limit.length) {
    throw new HttpError(400, 'An enrolment token assigns its labels to each host, so give one value for each name.');
  }
  const labels = JSON.stringify(limit);
  const { secret, secretHash } = createSecret('token');
  const expiresAt = lifetime === undefined ? null : after(createdAt, lifetime);
  const id = randomBytes(6).toString('hex');
  const token = await queries.token.create({
    data: { id, secretHash, role, name, labels, createdAt, createdBy, expiresAt },
  });
  return { token, secret };
}

export function issueToken(caller: Caller, { database, clock }: Context, request: TokenRequest): Promise<NewToken> {
  const labels = requireOwn(caller, 'a new token', request.labels);
  return database.write(async (queries) => {
    const at = clock();
    const made = await insertToken(queries, at, caller.actor, { ...request, labels });
    const details = { role: made.token.role, expiresAt: made.token.expiresAt, labels };
    await recordChange(queries, {
      at,
      actor: caller.actor,
      action: 'token.create',
      subject: tokenLabel(made.token),
      labels,
      details,
    });
    return made;
  });
}

/** The secret of a token for tests and demo data. Nobody asked for it, so it is not in the audit log. */
export async function createToken({ database, clock }: Context, request: TokenRequest): Promise<string> {
  return (await database.write((queries) => insertToken(queries, clock(), null, request))).secret;
}

export function listTokens({ database }: Context): Promise<Token[]> {
  return database.read.token.findMany({ orderBy: [{ createdAt: 'asc' }, { id: 'asc' }] });
}

export function findToken({ database }: Context, secret: string): Promise<Token | null> {
  return database.read.token.findUnique({ where: { secretHash: hashSecret(secret) } });
}

export function tokenStatus(token: Token, now: Date): TokenStatus {
  if (token.revokedAt) return 'revoked';
  return token.expiresAt && token.expiresAt <= now ? 'expired' : 'active';
}

/** Writes at most once a minute for each token. */
export async function noteTokenUse({ database, clock }: Context, { id, lastUsedAt }: Token): Promise<void> {
  const now = clock();
  const stale = after(now, -MINUTE);
  if (lastUsedAt && lastUsedAt > stale) return;
  const where = { id, OR: [{ lastUsedAt: null }, { lastUsedAt: { lte: stale } }] };
  await database.write((queries) => queries.token.updateMany({ where, data: { lastUsedAt: now } }));
}

/** False when there is no such token. */
export function revokeToken(caller: Caller, { database, clock }: Context, id: string): Promise<boolean> {
  return database.write(async (queries) => {
    const token = await queries.token.findUnique({ where: { id } });
    if (!token || !owns(caller, limitOf(token))) return false;
    if (!token.revokedAt) {
      const at = clock();
      await queries.token.update({ where: { id }, data: { revokedAt: at } });
      await recordChange(queries, {
        at,
        actor: caller.actor,
        action: 'token.revoke',
        subject: tokenLabel(token),
        labels: limitOf(token),
      });
    }
    return true;
  });
}
