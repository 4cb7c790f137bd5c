import { randomUUID } from 'node:crypto';
import type { LabelLimit, OidcFailure, UserRole } from '@hierwatch/contracts';
import type { User } from '../../../generated/prisma/client.ts';
import { recordChange } from '../../../platform/audit-log/record.ts';
import type { Context } from '../../../platform/context.ts';
import type { Queries } from '../../../platform/database/database.ts';
import { endAccess, takenNames } from '../../accounts/users.ts';
import { limitOf } from '../../caller.ts';
import { type NewSession, NOT_SIGNED_IN, startSession } from '../sessions.ts';
import { type Claims, limitFrom, nameFrom, roleFrom } from './claims.ts';
import type { OidcSettings } from './settings.ts';

/** The actor of what follows from the provider's claims. */
const PROVIDER = 'OIDC provider';

async function register(queries: Queries, claims: Claims, role: UserRole, labels: LabelLimit, at: Date): Promise<User> {
  const isTaken = await takenNames(queries);
  const wanted = nameFrom(claims);
  let username = wanted;
  for (let count = 1; isTaken(username); count++) username = `${wanted}-oidc${count > 1 ? count : ''}`;
  const details = { role, labels, issuer: claims.iss, subject: claims.sub };
  await recordChange(queries, { at, actor: PROVIDER, action: 'user.create', subject: username, labels, details });
  return queries.user.create({
    data: {
      id: randomUUID(),
      username,
      role,
      labels: JSON.stringify(labels),
      oidcIssuer: claims.iss,
      oidcSubject: claims.sub,
      createdAt: at,
    },
  });
}

async function refreshRole(queries: Queries, user: User, role: UserRole, at: Date): Promise<void> {
  if (role === user.role) return;
  await queries.user.update({ where: { id: user.id }, data: { role } });
  const details = { from: user.role, to: role };
  await recordChange(queries, { at, actor: PROVIDER, action: 'user.change-role', subject: user.username, details });
}

async function refreshLimit(queries: Queries, user: User, labels: LabelLimit, at: Date): Promise<void> {
  if (JSON.stringify(labels) === user.labels) return;
  await queries.user.update({ where: { id: user.id }, data: { labels: JSON.stringify(labels) } });
  const details = { from: limitOf(user), to: labels };
  await recordChange(queries, { at, actor: PROVIDER, action: 'user.change-labels', subject: user.username, details });
}

/** A person is an issuer and a subject. A name or an email address never leads to an existing account. */
export function signInIdentity(
  { database, clock }: Context,
  settings: OidcSettings,
  claims: Claims,
  address: string,
): Promise<NewSession | OidcFailure> {
  const labels = limitFrom(claims, settings);
  const role = labels && roleFrom(claims, settings);
  return database.write(async (queries) => {
    const at = clock();
    const known = await queries.user.findFirst({ where: { oidcIssuer: claims.iss, oidcSubject: claims.sub } });
    // Somebody who has lost every role must not go on counting as an admin.
    if (known) await refreshRole(queries, known, role ?? 'viewer', at);
    if (known && labels) await refreshLimit(queries, known, labels, at);
    if (role && labels && !known?.disabledAt) {
      const user = known ?? (await register(queries, claims, role, labels, at));
      return startSession(queries, user.id, at, { means: 'oidc', address });
    }
    if (known) await endAccess(queries, known.id);
    const reason = known?.disabledAt ? 'disabled' : 'no-role';
    const subject = known?.username ?? nameFrom(claims);
    const details = { means: 'oidc', address, reason, subject: claims.sub };
    await recordChange(queries, { at, actor: NOT_SIGNED_IN, action: 'session.refuse', subject, details });
    return reason;
  });
}
