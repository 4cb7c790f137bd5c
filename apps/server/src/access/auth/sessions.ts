import type { SignInRequest, User as UserInfo } from '@hierwatch/contracts';
import type { Session, User } from '../../generated/prisma/client.ts';
import { recordChange } from '../../platform/audit-log/record.ts';
import type { Context } from '../../platform/context.ts';
import type { Queries } from '../../platform/database/database.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { after, HOUR } from '../../platform/time.ts';
import { limitOf } from '../caller.ts';
import { hashPassword, verifyPassword } from './passwords.ts';
import { createSecret, hashSecret } from './secrets.ts';

export const SESSION_LIFETIME = 12 * HOUR;

/** The actor of a refused sign-in. */
export const NOT_SIGNED_IN = 'not signed in';

export type UserSession = Session & { user: User };

export interface NewSession {
  secret: string;
  session: UserSession;
}

export function describeUser({ id, username, role, passwordHash, oidcIssuer, labels }: User): UserInfo {
  return { id, username, role, labels: limitOf({ labels }), hasPassword: passwordHash !== null, oidcIssuer };
}

export async function startSession(
  queries: Queries,
  userId: string,
  now: Date,
  details: { means: 'password' | 'link' | 'oidc'; address: string },
): Promise<NewSession> {
  const { secret, secretHash } = createSecret('session');
  await queries.session.deleteMany({ where: { expiresAt: { lte: now } } });
  const user = await queries.user.update({ where: { id: userId }, data: { lastSignInAt: now } });
  const session = await queries.session.create({
    data: { secretHash, userId, mayResetPassword: details.means === 'link', expiresAt: after(now, SESSION_LIFETIME) },
  });
  await recordChange(queries, {
    at: now,
    actor: user.username,
    action: 'session.start',
    subject: user.username,
    labels: limitOf(user),
    details,
  });
  return { secret, session: { ...session, user } };
}

export async function signIn(
  { database, clock }: Context,
  { username, password }: SignInRequest,
  address: string,
): Promise<NewSession | null> {
  const user = await database.read.user.findUnique({ where: { username } });
  if (!(await verifyPassword(password, user?.passwordHash)) || !user) return null;
  return database.write(async (queries) => {
    // The password may have been replaced, or the user disabled, while it was being checked.
    const unchanged = await queries.user.count({
      where: { id: user.id, passwordHash: user.passwordHash, disabledAt: null },
    });
    return unchanged ? startSession(queries, user.id, clock(), { means: 'password', address }) : null;
  });
}

/** Only for a name that exists: any other may be a password typed into the wrong field. */
export function noteRefusedSignIn({ database, clock }: Context, username: string, address: string): Promise<void> {
  return database.write(async (queries) => {
    if ((await queries.user.count({ where: { username } })) === 0) return;
    const details = { means: 'password', address };
    await recordChange(queries, {
      at: clock(),
      actor: NOT_SIGNED_IN,
      action: 'session.refuse',
      subject: username,
      details,
    });
  });
}

export function findSession({ database, clock }: Context, secret: string): Promise<UserSession | null> {
  return database.read.session.findFirst({
    where: { secretHash: hashSecret(secret), expiresAt: { gt: clock() } },
    include: { user: true },
  });
}

export function endSession({ database, clock }: Context, { secretHash, user }: UserSession): Promise<void> {
  return database.write(async (queries) => {
    await queries.session.deleteMany({ where: { secretHash } });
    await recordChange(queries, {
      at: clock(),
      actor: user.username,
      action: 'session.end',
      subject: user.username,
      labels: limitOf(user),
    });
  });
}

export function needsCurrentPassword(session: UserSession): boolean {
  return session.user.passwordHash !== null && !session.mayResetPassword;
}

/** Also ends every other way in that the user has: their other sessions and unused links. */
export async function setPassword(
  { database, clock }: Context,
  { userId, secretHash, user }: UserSession,
  password: string,
): Promise<void> {
  if (user.oidcIssuer) throw new HttpError(409, 'You sign in through OIDC, so you have no password here.');
  const passwordHash = await hashPassword(password);
  await database.write(async (queries) => {
    // A reset may have ended the session while the password was being hashed.
    if ((await queries.session.count({ where: { secretHash } })) === 0)
      throw new HttpError(401, 'The session has ended. Sign in again.');
    await recordChange(queries, {
      at: clock(),
      actor: user.username,
      action: 'password.set',
      subject: user.username,
      labels: limitOf(user),
    });
    await queries.user.update({ where: { id: userId }, data: { passwordHash } });
    await queries.session.deleteMany({ where: { userId, secretHash: { not: secretHash } } });
    await queries.session.updateMany({ where: { secretHash }, data: { mayResetPassword: false } });
    await queries.signInLink.deleteMany({ where: { userId } });
  });
}
