import {
  PASSWORD_ROUTE,
  passwordRequestSchema,
  SESSION_COOKIE,
  SESSION_LINK_ROUTE,
  SESSION_ROUTE,
  type Session,
  type SignInRequest,
  sessionSchema,
  signInLinkRequestSchema,
  signInRequestSchema,
} from '@hierwatch/contracts';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { HttpError } from '../../platform/http/problem.ts';
import type { Scope } from '../../platform/http/scope.ts';
import type { AccessContext } from '../context.ts';
import { callingSession } from './access.ts';
import { cookieOptions, setSessionCookie } from './cookies.ts';
import { requireOwnOrigin } from './origin.ts';
import { verifyPassword } from './passwords.ts';
import {
  describeUser,
  endSession,
  type NewSession,
  needsCurrentPassword,
  noteRefusedSignIn,
  setPassword,
  signIn,
  type UserSession,
} from './sessions.ts';
import { redeemSignInLink } from './sign-in-links.ts';
import { throttle } from './throttle.ts';

const ATTEMPTS_PER_ADDRESS = 60;
const ATTEMPTS_PER_ACCOUNT = 10;

function describeSession(session: UserSession): Session {
  return {
    user: describeUser(session.user),
    expiresAt: session.expiresAt.toISOString(),
    needsCurrentPassword: needsCurrentPassword(session),
  };
}

function admit(reply: FastifyReply, { secret, session }: NewSession): Session {
  setSessionCookie(reply, secret);
  return describeSession(session);
}

export function signInRoutes(scope: Scope, context: AccessContext): void {
  const response = { 200: sessionSchema };
  const onRequest = [
    throttle(scope, ATTEMPTS_PER_ADDRESS, (request) => request.ip),
    // Browsers always name their origin here. Scripts need not.
    async (request: FastifyRequest) => {
      if (request.headers.origin !== undefined) requireOwnOrigin(request, context.publicUrl);
    },
  ];
  // Counted for each address too, so that nobody can lock another out.
  const preHandler = throttle(
    scope,
    ATTEMPTS_PER_ACCOUNT,
    ({ ip, body }) => `${ip} ${(body as SignInRequest).username}`,
  );

  scope.post(
    SESSION_ROUTE,
    { onRequest, preHandler, schema: { summary: 'Sign in with a password', body: signInRequestSchema, response } },
    async ({ body, ip, log }, reply) => {
      const started = await signIn(context, body, ip);
      if (started) return admit(reply, started);
      // Not awaited, so that timing does not tell which users exist.
      noteRefusedSignIn(context, body.username, ip).catch((err) =>
        log.error({ err }, 'could not note a refused sign-in'),
      );
      throw new HttpError(401, 'The username or the password is wrong.');
    },
  );

  scope.post(
    SESSION_LINK_ROUTE,
    { onRequest, schema: { summary: 'Sign in with a one-time link', body: signInLinkRequestSchema, response } },
    async ({ body, ip }, reply) => {
      const started = await redeemSignInLink(context, body.token, ip);
      if (!started) {
        throw new HttpError(
          401,
          'The link is used, expired or wrong. "hierwatch-server sign-in-link" prints a new one.',
        );
      }
      return admit(reply, started);
    },
  );
}

export function accountRoutes(scope: Scope, context: AccessContext): void {
  const forUsers = { security: [{ session: [] }], description: 'Needs a signed-in user.' };
  const noContent = { 204: z.undefined() };

  scope.get(
    SESSION_ROUTE,
    { schema: { ...forUsers, summary: 'The current session', response: { 200: sessionSchema } } },
    (request) => describeSession(callingSession(request)),
  );

  scope.delete(
    SESSION_ROUTE,
    { schema: { ...forUsers, summary: 'Sign out', response: noContent } },
    async (request, reply) => {
      await endSession(context, callingSession(request));
      return reply.clearCookie(SESSION_COOKIE, cookieOptions(request)).code(204).send();
    },
  );

  scope.put(
    PASSWORD_ROUTE,
    {
      onRequest: throttle(scope, ATTEMPTS_PER_ACCOUNT, (request) => callingSession(request).userId),
      schema: { ...forUsers, summary: 'Set your own password', body: passwordRequestSchema, response: noContent },
    },
    async (request, reply) => {
      const session = callingSession(request);
      const { currentPassword = '', newPassword } = request.body;
      if (needsCurrentPassword(session) && !(await verifyPassword(currentPassword, session.user.passwordHash))) {
        throw new HttpError(403, 'The current password is wrong.');
      }
      await setPassword(context, session, newPassword);
      return reply.code(204).send();
    },
  );
}
