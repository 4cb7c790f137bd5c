import type { FastifyRequest } from 'fastify';
import { HttpError } from '../../platform/http/problem.ts';

const SAFE_METHODS = new Set(['GET', 'HEAD', 'OPTIONS']);

/** Refuses a change that a page of another origin asks for. SameSite alone lets other ports and subdomains through. */
export function requireOwnOrigin(request: FastifyRequest, publicUrl: string | undefined): void {
  if (SAFE_METHODS.has(request.method)) return;
  const { origin = '' } = request.headers;
  if (origin === publicUrl || (URL.canParse(origin) && new URL(origin).host === request.host)) return;
  throw new HttpError(403, "The request's Origin is not this server. Behind a proxy, set the server's public URL.");
}

/** Where the caller reaches the server, for links. */
export function ownOrigin({ protocol, host }: FastifyRequest, publicUrl: string | undefined): string {
  return publicUrl ?? `${protocol}://${host}`;
}
