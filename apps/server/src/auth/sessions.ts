import type { Context } from '../context.ts';
import type { Queries } from '../db/database.ts';
import type { Session, User } from '../generated/prisma/client.ts';
import { after, HOUR } from '../time.ts';
import { hashPassword, verifyPassword } from './passwords.ts';
import { createSecret, hashSecret } from './secrets.ts';

export const SESSION_LIFETIME = 12 * HOUR;

export type UserSession = Session & { user: User };

export interface NewSession {
  secret: string;
  session: UserSession;
}

export async function startSession(
  queries: Queries,
  userId: string,
  now: Date,
  means: 'password' | 'link',
): Promise<NewSession> {
  const { secret, secretHash } = createSecret('session');
  await queries.session.deleteMany({ where: { expiresAt: { lte: now } } });
  const user = await queries.user.update({ where: { id: userId }, data: { lastSignInAt: now } });
  const session = await queries.session.create({
    data: { secretHash, userId, mayResetPassword: means === 'link', expiresAt: after(now, SESSION_LIFETIME) },
  });
  return { secret, session: { ...session, user } };
}

export async function signIn(
  { database, clock }: Context,
  username: string,
  password: string,
): Promise<NewSession | null> {
  const user = await database.read.user.findUnique({ where: { username } });
  if (!(await verifyPassword(password, user?.passwordHash)) || !user) return null;
  return database.write(async (queries) => {
    // The password may have been replaced while it was being checked.
    const unchanged = await queries.user.count({ where: { id: user.id, passwordHash: user.passwordHash } });
    return unchanged ? startSession(queries, user.id, clock(), 'password') : null;
  });
}

export function findSession({ database, clock }: Context, secret: string): Promise<UserSession | null> {
  return database.read.session.findFirst({
    where: { secretHash: hashSecret(secret), expiresAt: { gt: clock() } },
    include: { user: true },
  });
}

export async function endSession({ database }: Context, { secretHash }: Session): Promise<void> {
  await database.write((queries) => queries.session.deleteMany({ where: { secretHash } }));
}

export function needsCurrentPassword(session: UserSession): boolean {
  return session.user.passwordHash !== null && !session.mayResetPassword;
}

/** Also ends every other way in that the user has: their other sessions and unused links. */
export async function setPassword(
  { database }: Context,
  { userId, secretHash }: Session,
  password: string,
): Promise<void> {
  const passwordHash = await hashPassword(password);
  await database.write(async (queries) => {
    await queries.user.update({ where: { id: userId }, data: { passwordHash } });
    await queries.session.deleteMany({ where: { userId, secretHash: { not: secretHash } } });
    await queries.session.updateMany({ where: { secretHash }, data: { mayResetPassword: false } });
    await queries.signInLink.deleteMany({ where: { userId } });
  });
}
