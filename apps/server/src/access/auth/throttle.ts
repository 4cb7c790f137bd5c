import type { FastifyReply, FastifyRequest } from 'fastify';
import { HttpError } from '../../platform/http/problem.ts';
import type { Scope } from '../../platform/http/scope.ts';
import { MINUTE } from '../../platform/time.ts';

type Hook = (request: FastifyRequest, reply: FastifyReply) => Promise<void>;

/** A hook that admits `max` requests a minute for each key. Each server counts for itself, so a flood costs no writes. */
export function throttle(scope: Scope, max: number, keyGenerator: (request: FastifyRequest) => string): Hook {
  const count = scope.createRateLimit({ max, timeWindow: MINUTE, keyGenerator });
  return async (request, reply) => {
    const limit = await count(request);
    if (limit.isAllowed || !limit.isExceeded) return;
    reply.header('retry-after', limit.ttlInSeconds);
    throw new HttpError(429, `Too many attempts. Try again in ${limit.ttlInSeconds} seconds.`);
  };
}
