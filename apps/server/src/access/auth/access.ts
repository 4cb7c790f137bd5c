import { SESSION_COOKIE, type TokenRole, USER_ROLES } from '@hierwatch/contracts';
import type { FastifyRequest } from 'fastify';
import { HttpError } from '../../platform/http/problem.ts';
import type { Scope } from '../../platform/http/scope.ts';
import type { Caller } from '../caller.ts';
import { limitOf } from '../caller.ts';
import type { AccessContext } from '../context.ts';
import { requireHostByKey } from './host-keys.ts';
import type { CallingHost } from './host-statements.ts';
import { requireOwnOrigin } from './origin.ts';
import { SECRET_PREFIXES } from './secrets.ts';
import { findSession, type UserSession } from './sessions.ts';
import { findToken, noteTokenUse, tokenLabel, tokenStatus } from './tokens.ts';

export type Role = TokenRole | 'host';

declare module 'fastify' {
  interface FastifyRequest {
    /** The person or token that asks. Only a route in a closed scope has one. */
    readonly caller: Caller;
  }
}

interface Credential {
  role: Role;
  caller?: Caller;
  /** As it stood when the request began. */
  host?: CallingHost;
  tokenId?: string;
  session?: UserSession;
}

const credentials = new WeakMap<FastifyRequest, Credential & { arrivedAt: Date }>();

const CREDENTIAL_NAMES: Record<Role, string> = {
  enrol: 'an enrolment token',
  host: 'a host key',
  viewer: 'the viewer role',
  operator: 'the operator role',
  admin: 'the admin role',
};

/** People's roles form a ladder. Enrolment tokens and host keys stand apart from it. */
export function grants(held: Role, needed: Role): boolean {
  const ladder: readonly Role[] = USER_ROLES;
  return held === needed || (ladder.includes(needed) && ladder.indexOf(held) > ladder.indexOf(needed));
}

async function identifyBearer(
  context: AccessContext,
  request: FastifyRequest,
  authorization: string,
): Promise<Credential> {
  const secret = /^Bearer +(\S+)$/i.exec(authorization)?.[1];
  if (!secret) throw new HttpError(401, 'The Authorization header must be "Bearer" and a token.');
  if (secret.startsWith(SECRET_PREFIXES.hostKey)) {
    return { role: 'host', host: await requireHostByKey(context, request, secret) };
  }
  const token = await findToken(context, secret);
  if (!token)
    throw new HttpError(401, 'This server does not know the token. Check that it is whole, and from this server.');
  const status = tokenStatus(token, context.clock());
  if (status !== 'active') throw new HttpError(401, `The token is ${status}.`);
  // Not awaited, so that a read never queues behind a report that is being stored.
  noteTokenUse(context, token).catch((err) => request.log.error({ err }, "could not note a token's use"));
  return { role: token.role, caller: { actor: tokenLabel(token), labels: limitOf(token) }, tokenId: token.id };
}

async function identify(context: AccessContext, request: FastifyRequest): Promise<Credential> {
  const { authorization } = request.headers;
  const cookie = request.cookies[SESSION_COOKIE];
  // Beside a cookie, another scheme is a proxy's own sign-in.
  if (authorization && (!cookie || /^Bearer\b/i.test(authorization)))
    return identifyBearer(context, request, authorization);
  if (!cookie) throw new HttpError(401, 'Sign in, or send a token as "Authorization: Bearer".');
  const session = await findSession(context, cookie);
  if (!session) throw new HttpError(401, 'The session has ended. Sign in again.');
  requireOwnOrigin(request, context.publicUrl);
  const { role, username } = session.user;
  return { role, caller: { actor: username, username, labels: limitOf(session.user) }, session };
}

/** Registers routes in a scope that admits only the roles given, and checks that before any body is read. */
export function closedScope(
  parent: Scope,
  context: AccessContext,
  admitted: Role | Role[],
  addRoutes: (scope: Scope) => void,
): void {
  const roles = [admitted].flat();
  const needed = roles.map((role) => CREDENTIAL_NAMES[role]).join(' or ');
  const security: Record<string, string[]>[] = [{ bearer: [] }];
  if (roles.some((role) => grants('admin', role))) security.push({ session: [] });

  parent.register(async (scope: Scope) => {
    if (!scope.hasRequestDecorator('caller')) {
      scope.decorateRequest('caller', {
        getter(this: FastifyRequest): Caller {
          return callerOf(this);
        },
      });
    }
    scope.addHook('onRoute', (route) => {
      route.schema = { security, description: `Needs ${needed}.`, ...route.schema };
    });
    scope.addHook('onRequest', async (request) => {
      const arrivedAt = context.clock();
      const credential = await identify(context, request);
      if (!roles.some((role) => grants(credential.role, role))) {
        throw new HttpError(403, `This needs ${needed}, not ${CREDENTIAL_NAMES[credential.role]}.`);
      }
      credentials.set(request, { ...credential, arrivedAt });
    });
    addRoutes(scope);
  });
}

export function callingHost(request: FastifyRequest): CallingHost {
  const host = credentials.get(request)?.host;
  if (!host) throw new HttpError(403, 'This needs a host key.');
  return host;
}

export function callingTokenId(request: FastifyRequest): string {
  const tokenId = credentials.get(request)?.tokenId;
  if (!tokenId) throw new HttpError(403, 'This needs a token.');
  return tokenId;
}

/** When the request began, which may be long before its body has come. */
export function arrivalOf(request: FastifyRequest): Date {
  const arrivedAt = credentials.get(request)?.arrivedAt;
  if (!arrivedAt) throw new Error('the route is not in a closed scope');
  return arrivedAt;
}

export function callingSession(request: FastifyRequest): UserSession {
  const session = credentials.get(request)?.session;
  if (!session) throw new HttpError(403, 'This needs a signed-in user, not a token.');
  return session;
}

function callerOf(request: FastifyRequest): Caller {
  const caller = credentials.get(request)?.caller;
  if (!caller) throw new HttpError(403, 'This needs a signed-in user or a token.');
  return caller;
}
