import { randomUUID } from 'node:crypto';
import type { User } from '../../generated/prisma/client.ts';
import { COMMAND_LINE, recordChange } from '../../platform/audit-log/record.ts';
import type { Context } from '../../platform/context.ts';
import type { Queries } from '../../platform/database/database.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { after, MINUTE } from '../../platform/time.ts';
import { UNLIMITED } from '../caller.ts';
import { createSecret, hashSecret } from './secrets.ts';
import { type NewSession, startSession } from './sessions.ts';

export const LINK_LIFETIME = 30 * MINUTE;

async function userForLink(queries: Queries, username: string | undefined, now: Date): Promise<User> {
  if ((await queries.user.count()) === 0) {
    await queries.user.create({ data: { id: randomUUID(), username: 'admin', role: 'admin', createdAt: now } });
    await recordChange(queries, {
      at: now,
      actor: COMMAND_LINE,
      action: 'user.create',
      subject: 'admin',
      details: { role: 'admin' },
    });
  }
  const user = await queries.user.findFirst({
    where:
      username === undefined ? { role: 'admin', disabledAt: null, oidcIssuer: null, labels: UNLIMITED } : { username },
    orderBy: { createdAt: 'asc' },
  });
  if (user) return user;
  if (username !== undefined) throw new Error(`there is no user named ${JSON.stringify(username)}`);
  throw new Error('there is no local admin. "hierwatch-server user create NAME --role admin" makes one.');
}

/** Returns the link's secret. It belongs in the fragment, which browsers do not send, so it reaches no proxy's log. */
export async function insertLink(queries: Queries, user: User, now: Date, expiresAt: Date): Promise<string> {
  if (user.oidcIssuer) throw new HttpError(409, `${user.username} signs in through OIDC, and has no password or link.`);
  if (user.disabledAt) throw new HttpError(409, `${user.username} is disabled. An admin must enable them first.`);
  const { secret, secretHash } = createSecret('link');
  await queries.signInLink.deleteMany({ where: { expiresAt: { lte: now } } });
  await queries.signInLink.create({ data: { secretHash, userId: user.id, expiresAt } });
  return secret;
}

/** A link for the named user, or else the first admin, who is created if there is no user at all. */
export async function createSignInLink(
  { database, clock }: Context,
  origin: string,
  username?: string,
): Promise<string> {
  const at = clock();
  const secret = await database.write(async (queries) => {
    const user = await userForLink(queries, username, at);
    await recordChange(queries, { at, actor: COMMAND_LINE, action: 'user.create-link', subject: user.username });
    return insertLink(queries, user, at, after(at, LINK_LIFETIME));
  });
  return `${origin}/sign-in/link#${secret}`;
}

export function redeemSignInLink(
  { database, clock }: Context,
  secret: string,
  address: string,
): Promise<NewSession | null> {
  const where = { secretHash: hashSecret(secret) };
  return database.write(async (queries) => {
    const now = clock();
    const link = await queries.signInLink.findUnique({ where });
    if (!link || link.expiresAt <= now) return null;
    await queries.signInLink.delete({ where });
    return startSession(queries, link.userId, now, { means: 'link', address });
  });
}

export async function hasAdminSignedIn({ database }: Context): Promise<boolean> {
  return (await database.read.user.count({ where: { role: 'admin', lastSignInAt: { not: null } } })) > 0;
}
