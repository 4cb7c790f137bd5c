import { randomUUID } from 'node:crypto';
import type { Account, Invitation, NewUser, Page, PageQuery, UserChange } from '@hierwatch/contracts';
import { z } from 'zod';
import type { User } from '../../generated/prisma/client.ts';
import { recordChange } from '../../platform/audit-log/record.ts';
import type { Context } from '../../platform/context.ts';
import type { Queries } from '../../platform/database/database.ts';
import { readCursor, toPage } from '../../platform/http/paging.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { after, DAY } from '../../platform/time.ts';
import { describeUser } from '../auth/sessions.ts';
import { insertLink } from '../auth/sign-in-links.ts';
import type { Caller } from '../caller.ts';
import { limitOf, ownedRows, owns, requireOwn, UNLIMITED } from '../caller.ts';

/** Longer than a sign-in link's, since somebody must pass it on. */
export const INVITATION_LIFETIME = DAY;

function describeAccount(user: User): Account {
  return {
    ...describeUser(user),
    disabled: user.disabledAt !== null,
    createdAt: user.createdAt.toISOString(),
    lastSignInAt: user.lastSignInAt?.toISOString() ?? null,
  };
}

export async function listUsers(
  caller: Caller,
  { database }: Context,
  { limit, cursor }: PageQuery,
): Promise<Page<Account>> {
  const where = {
    username: { gt: readCursor(cursor, z.string()) },
    ...(await ownedRows(caller, database.read, 'User')),
  };
  const rows = await database.read.user.findMany({ where, orderBy: { username: 'asc' }, take: limit + 1 });
  return toPage(rows, limit, ({ username }) => username, describeAccount);
}

/** Names that differ only in case or in how they are composed would pass for each other in the audit log. */
export async function takenNames(queries: Queries): Promise<(name: string) => boolean> {
  const fold = (name: string): string => name.normalize('NFKC').toLowerCase();
  const users = await queries.user.findMany({ select: { username: true } });
  const names = new Set(users.map(({ username }) => fold(username)));
  return (name) => names.has(fold(name));
}

export async function endAccess(queries: Queries, userId: string): Promise<void> {
  await queries.session.deleteMany({ where: { userId } });
  await queries.signInLink.deleteMany({ where: { userId } });
}

async function requireUser(
  caller: Caller,
  queries: Queries,
  where: { id: string } | { username: string },
): Promise<User> {
  const user = await queries.user.findUnique({ where });
  if (user && owns(caller, limitOf(user))) return user;
  throw new HttpError(
    404,
    `There is no user ${'id' in where ? 'with this id' : `named ${JSON.stringify(where.username)}`}.`,
  );
}

async function keepAnAdmin(queries: Queries, { id, username, role, disabledAt, labels }: User): Promise<void> {
  if (role !== 'admin' || disabledAt || labels !== UNLIMITED) return;
  if (await queries.user.count({ where: { role: 'admin', disabledAt: null, labels: UNLIMITED, id: { not: id } } }))
    return;
  throw new HttpError(409, `${username} is the last admin. Make another admin first.`);
}

async function invite(queries: Queries, user: User, origin: string, now: Date): Promise<Invitation> {
  const expiresAt = after(now, INVITATION_LIFETIME);
  const secret = await insertLink(queries, user, now, expiresAt);
  const link = `${origin}/sign-in/link?next=/account#${secret}`;
  return { user: describeAccount(user), link, expiresAt: expiresAt.toISOString() };
}

export function createUser(
  caller: Caller,
  { database, clock }: Context,
  origin: string,
  { username, role, ...request }: NewUser,
): Promise<Invitation> {
  const labels = requireOwn(caller, 'a new user', request.labels);
  return database.write(async (queries) => {
    if ((await takenNames(queries))(username)) throw new HttpError(409, `The username ${username} is taken.`);
    const at = clock();
    const user = await queries.user.create({
      data: { id: randomUUID(), username, role, labels: JSON.stringify(labels), createdAt: at },
    });
    await recordChange(queries, {
      at,
      actor: caller.actor,
      action: 'user.create',
      subject: username,
      labels,
      details: { role, labels },
    });
    return invite(queries, user, origin, at);
  });
}

/** Ends the password, the sessions and the earlier links, and gives a new link. */
export function resetUser(
  caller: Caller,
  { database, clock }: Context,
  origin: string,
  where: { id: string } | { username: string },
): Promise<Invitation> {
  return database.write(async (queries) => {
    const { id, username } = await requireUser(caller, queries, where);
    const at = clock();
    await endAccess(queries, id);
    const user = await queries.user.update({ where: { id }, data: { passwordHash: null } });
    await recordChange(queries, {
      at,
      actor: caller.actor,
      action: 'password.reset',
      subject: username,
      labels: limitOf(user),
    });
    return invite(queries, user, origin, at);
  });
}

/** Sessions read the role anew with each request, so a change holds at once. */
export function changeUser(
  caller: Caller,
  { database, clock }: Context,
  id: string,
  { role, disabled, labels }: UserChange,
): Promise<Account> {
  return database.write(async (queries) => {
    let user = await requireUser(caller, queries, { id });
    const entry = { at: clock(), actor: caller.actor, subject: user.username, labels: limitOf(user) };
    if (role && role !== user.role) {
      if (user.oidcIssuer)
        throw new HttpError(409, `The role of ${user.username} comes from the sign-in provider. Change it there.`);
      await keepAnAdmin(queries, user);
      await recordChange(queries, { ...entry, action: 'user.change-role', details: { from: user.role, to: role } });
      user = await queries.user.update({ where: { id }, data: { role } });
    }
    if (labels && JSON.stringify(labels) !== user.labels) {
      if (user.oidcIssuer)
        throw new HttpError(
          409,
          `The labels of ${user.username} come from the sign-in provider’s groups. Change those.`,
        );
      requireOwn(caller, 'this user', labels);
      await keepAnAdmin(queries, user);
      await recordChange(queries, {
        ...entry,
        labels: caller.labels,
        action: 'user.change-labels',
        details: { from: limitOf(user), to: labels },
      });
      user = await queries.user.update({ where: { id }, data: { labels: JSON.stringify(labels) } });
    }
    if (disabled !== undefined && disabled !== (user.disabledAt !== null)) {
      await keepAnAdmin(queries, user);
      await endAccess(queries, id);
      await recordChange(queries, { ...entry, action: disabled ? 'user.disable' : 'user.enable' });
      user = await queries.user.update({ where: { id }, data: { disabledAt: disabled ? entry.at : null } });
    }
    return describeAccount(user);
  });
}

export function deleteUser(caller: Caller, { database, clock }: Context, id: string): Promise<void> {
  return database.write(async (queries) => {
    const user = await requireUser(caller, queries, { id });
    await keepAnAdmin(queries, user);
    await queries.user.delete({ where: { id } });
    await queries.assignment.deleteMany({ where: { assignee: user.username } });
    await recordChange(queries, {
      at: clock(),
      actor: caller.actor,
      action: 'user.delete',
      subject: user.username,
      labels: limitOf(user),
      details: { role: user.role },
    });
  });
}
