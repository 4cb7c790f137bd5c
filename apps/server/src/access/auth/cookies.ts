import type { CookieSerializeOptions } from '@fastify/cookie';
import { SESSION_COOKIE } from '@hierwatch/contracts';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { SESSION_LIFETIME } from './sessions.ts';

/** Lax, not Strict: a browser must send them when it follows a link here, or returns from a provider. */
export function cookieOptions(request: FastifyRequest, publicUrl?: string): CookieSerializeOptions {
  // The browser's Origin tells of HTTPS even where a proxy hides it. A navigation has none.
  const secure = request.protocol === 'https' || (request.headers.origin ?? publicUrl)?.startsWith('https:') === true;
  return { path: '/', httpOnly: true, sameSite: 'lax', secure };
}

export function setSessionCookie(reply: FastifyReply, secret: string, publicUrl?: string): void {
  reply.setCookie(SESSION_COOKIE, secret, {
    ...cookieOptions(reply.request, publicUrl),
    maxAge: SESSION_LIFETIME / 1000,
  });
}
