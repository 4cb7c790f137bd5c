import { type CookieSerializeOptions, Signer } from '@fastify/cookie';
import {
  OIDC_CALLBACK_ROUTE,
  OIDC_ROUTE,
  type OidcFailure,
  SIGN_IN_METHODS_ROUTE,
  signInMethodsSchema,
} from '@hierwatch/contracts';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { HttpError } from '../../../platform/http/problem.ts';
import { documented, type Scope } from '../../../platform/http/scope.ts';
import { MINUTE } from '../../../platform/time.ts';
import type { AccessContext } from '../../context.ts';
import { cookieOptions, setSessionCookie } from '../cookies.ts';
import { ownOrigin } from '../origin.ts';
import { sharedSecret } from '../shared-secret.ts';
import { throttle } from '../throttle.ts';
import { missingGroups, nameFrom } from './claims.ts';
import { signInIdentity } from './identities.ts';
import { type Attempt, OidcError, Provider } from './provider.ts';
import type { OidcSettings } from './settings.ts';

const ATTEMPT_COOKIE = 'hierwatch_oidc';
const ATTEMPT_LIFETIME = 10 * MINUTE;
const REQUESTS_PER_ADDRESS = 120;
/** So that the cookie stays within what browsers keep. */
const MAX_NEXT_BYTES = 2000;

const NO_GROUPS = {
  'too-many':
    'They are in too many groups for a token (overage), so they were refused and keep their role. In Entra ID, send only the groups assigned to the application, or use app roles with oidc-groups-claim = "roles".',
  absent:
    'They count as a member of no group. Check oidc-groups-claim and oidc-scopes. In Keycloak, turn on "Add to ID token" in the mapper for roles or groups.',
};

interface Pending extends Attempt {
  next: string | undefined;
  expiresAt: number;
}

/** The sign-in page explains a failure, or leads on to `next` if that is a page of this site. */
function toSignInPage(reply: FastifyReply, next: string | undefined, failure?: OidcFailure): FastifyReply {
  const query = new URLSearchParams({ ...(failure && { failure }), ...(next && { next }) });
  return reply.redirect(query.size > 0 ? `/sign-in?${query}` : '/sign-in', 303);
}

/** Only messages and codes: the library's errors also carry the provider's whole answer, tokens included. */
function describeCauses(error: unknown): string[] {
  if (!(error instanceof Error)) return error instanceof Response ? [`status ${error.status}`] : [];
  const parts = [error.message, Reflect.get(error, 'error'), Reflect.get(error, 'error_description')];
  return [...parts.filter((part) => typeof part === 'string'), ...describeCauses(error.cause)];
}

function fail(reply: FastifyReply, next: string | undefined, error: unknown): FastifyReply {
  if (!(error instanceof OidcError)) throw error;
  reply.log.warn(`OIDC sign-in ${describeCauses(error).join(': ')}`);
  return toSignInPage(reply, next, error.reason);
}

function flowRoutes(scope: Scope, context: AccessContext): void {
  const configured = context.oidc && { settings: context.oidc, provider: new Provider(context.oidc) };
  // An attempt lives in the browser alone, so visitors cannot fill the server with them. Any server may finish it.
  const signer = async (): Promise<Signer> => new Signer(await sharedSecret(context.database, ATTEMPT_COOKIE));
  const onRequest = throttle(scope, REQUESTS_PER_ADDRESS, (request) => request.ip);

  function requireOidc(): { settings: OidcSettings; provider: Provider } {
    if (!configured) throw new HttpError(404, 'This server has no OIDC provider.');
    return configured;
  }

  function attemptCookie(request: FastifyRequest): CookieSerializeOptions {
    return { ...cookieOptions(request, context.publicUrl), path: OIDC_ROUTE };
  }

  async function pendingAttempt(request: FastifyRequest): Promise<Pending | undefined> {
    const { valid, value } = (await signer()).unsign(request.cookies[ATTEMPT_COOKIE] ?? '');
    if (!valid) return undefined;
    const pending: Pending = JSON.parse(Buffer.from(value, 'base64url').toString());
    return pending.expiresAt > context.clock().getTime() ? pending : undefined;
  }

  scope.get(
    OIDC_ROUTE,
    {
      onRequest,
      schema: {
        summary: 'Send a browser to the OIDC provider',
        querystring: z.object({ next: z.string().optional() }),
      },
    },
    async (request, reply) => {
      const { provider } = requireOidc();
      const wanted = request.query.next;
      const next = Buffer.byteLength(JSON.stringify(wanted ?? '')) <= MAX_NEXT_BYTES ? wanted : undefined;
      try {
        const { url, attempt } = await provider.begin(ownOrigin(request, context.publicUrl) + OIDC_CALLBACK_ROUTE);
        const pending: Pending = { ...attempt, next, expiresAt: context.clock().getTime() + ATTEMPT_LIFETIME };
        const value = (await signer()).sign(Buffer.from(JSON.stringify(pending)).toString('base64url'));
        reply.setCookie(ATTEMPT_COOKIE, value, { ...attemptCookie(request), maxAge: ATTEMPT_LIFETIME / 1000 });
        return reply.redirect(url.href, 303);
      } catch (error) {
        return fail(reply, next, error);
      }
    },
  );

  scope.get(
    OIDC_CALLBACK_ROUTE,
    { onRequest, schema: { summary: 'Sign in a browser that returns from the OIDC provider' } },
    async (request, reply) => {
      const { settings, provider } = requireOidc();
      const { search, searchParams } = new URL(request.url, 'http://localhost');
      const pending = await pendingAttempt(request);
      if (!pending || pending.state !== searchParams.get('state')) return toSignInPage(reply, pending?.next, 'expired');
      reply.clearCookie(ATTEMPT_COOKIE, attemptCookie(request));
      try {
        const claims = await provider.finish(pending, search);
        const missing = missingGroups(claims, settings);
        if (missing) {
          const claim = JSON.stringify(settings.groupsClaim);
          request.log.warn(
            `OIDC sign-in of ${nameFrom(claims)}: the provider sent no claim ${claim}. ${NO_GROUPS[missing]}`,
          );
        }
        // Their groups are unknown, not empty, so their role must not change.
        if (missing === 'too-many') return toSignInPage(reply, pending.next, 'too-many-groups');
        const outcome = await signInIdentity(context, settings, claims, request.ip);
        if (typeof outcome === 'string') return toSignInPage(reply, pending.next, outcome);
        setSessionCookie(reply, outcome.secret, context.publicUrl);
        return toSignInPage(reply, pending.next);
      } catch (error) {
        return fail(reply, pending.next, error);
      }
    },
  );
}

/** Open to everyone. */
export function oidcRoutes(api: Scope, context: AccessContext): void {
  const { oidc, publicUrl = '' } = context;
  api.get(
    SIGN_IN_METHODS_ROUTE,
    documented('How people can sign in, besides with a password', { response: { 200: signInMethodsSchema } }),
    // At the public URL, since that is where the browser comes back and must have its cookie.
    () => ({ oidc: oidc ? { name: oidc.name, url: publicUrl + OIDC_ROUTE } : null }),
  );

  // The provider's code comes in the query, which must stay out of the log.
  const req = ({ method, url, ip }: FastifyRequest): string => `${method} ${url.split('?')[0]} from ${ip}`;
  api.register(async (scope: Scope) => flowRoutes(scope, context), { logSerializers: { req } });
}
