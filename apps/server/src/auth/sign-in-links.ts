import { randomUUID } from 'node:crypto';
import type { Context } from '../context.ts';
import type { Queries } from '../db/database.ts';
import type { User } from '../generated/prisma/client.ts';
import { after, MINUTE } from '../time.ts';
import { createSecret, hashSecret } from './secrets.ts';
import { type NewSession, startSession } from './sessions.ts';

export const LINK_LIFETIME = 30 * MINUTE;

async function userForLink(queries: Queries, username: string | undefined, now: Date): Promise<User> {
  if ((await queries.user.count()) === 0) {
    await queries.user.create({ data: { id: randomUUID(), username: 'admin', role: 'admin', createdAt: now } });
  }
  const user = await queries.user.findFirst({
    where: username === undefined ? { role: 'admin' } : { username },
    orderBy: { createdAt: 'asc' },
  });
  if (user) return user;
  throw new Error(username === undefined ? 'there is no admin' : `there is no user named ${JSON.stringify(username)}`);
}

/** A link for the named user, or else the first admin, who is created if there is no user at all. */
export async function createSignInLink(
  { database, clock }: Context,
  origin: string,
  username?: string,
): Promise<string> {
  const { secret, secretHash } = createSecret('link');
  const now = clock();
  await database.write(async (queries) => {
    const user = await userForLink(queries, username, now);
    await queries.signInLink.deleteMany({ where: { expiresAt: { lte: now } } });
    await queries.signInLink.create({ data: { secretHash, userId: user.id, expiresAt: after(now, LINK_LIFETIME) } });
  });
  // Browsers do not send a fragment, so it reaches no proxy's log.
  return `${origin}/sign-in/link#${secret}`;
}

export function redeemSignInLink({ database, clock }: Context, secret: string): Promise<NewSession | null> {
  const where = { secretHash: hashSecret(secret) };
  return database.write(async (queries) => {
    const now = clock();
    const link = await queries.signInLink.findUnique({ where });
    if (!link || link.expiresAt <= now) return null;
    await queries.signInLink.delete({ where });
    return startSession(queries, link.userId, now, 'link');
  });
}

export async function hasAdminSignedIn({ database }: Context): Promise<boolean> {
  return (await database.read.user.count({ where: { role: 'admin', lastSignInAt: { not: null } } })) > 0;
}
