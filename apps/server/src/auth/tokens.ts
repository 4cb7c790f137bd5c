import { randomBytes } from 'node:crypto';
import { USER_ROLES } from '@hierwatch/contracts';
import type { Context } from '../context.ts';
import type { Token } from '../generated/prisma/client.ts';
import { after } from '../time.ts';
import { createSecret, hashSecret } from './secrets.ts';

export const TOKEN_ROLES = ['enrol', ...USER_ROLES] as const;
export type TokenRole = (typeof TOKEN_ROLES)[number];

export interface TokenRequest {
  role: TokenRole;
  name?: string | undefined;
  /** In milliseconds. Without one the token lasts until it is revoked. */
  lifetime?: number | undefined;
}

/** Returns the secret, which is not stored and cannot be shown again. */
export async function createToken(
  { database, clock }: Context,
  { role, name, lifetime }: TokenRequest,
): Promise<string> {
  const { secret, secretHash } = createSecret('token');
  const createdAt = clock();
  const expiresAt = lifetime === undefined ? null : after(createdAt, lifetime);
  const id = randomBytes(6).toString('hex');
  await database.write((queries) =>
    queries.token.create({ data: { id, secretHash, role, name, createdAt, expiresAt } }),
  );
  return secret;
}

export function listTokens({ database }: Context): Promise<Token[]> {
  return database.read.token.findMany({ orderBy: [{ createdAt: 'asc' }, { id: 'asc' }] });
}

export function findToken({ database }: Context, secret: string): Promise<Token | null> {
  return database.read.token.findUnique({ where: { secretHash: hashSecret(secret) } });
}

export function tokenStatus(token: Token, now: Date): 'active' | 'expired' | 'revoked' {
  if (token.revokedAt) return 'revoked';
  return token.expiresAt && token.expiresAt <= now ? 'expired' : 'active';
}

/** False when there is no such token. */
export function revokeToken({ database, clock }: Context, id: string): Promise<boolean> {
  return database.write(async (queries) => {
    await queries.token.updateMany({ where: { id, revokedAt: null }, data: { revokedAt: clock() } });
    return (await queries.token.count({ where: { id } })) > 0;
  });
}
