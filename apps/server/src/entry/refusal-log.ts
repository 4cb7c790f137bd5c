// Warns of refused agents and tokens. Their owners see the answer, but the server's admin would not.

import type { Problem } from '@hierwatch/contracts';
import { REPORT_ROUTE } from '@hierwatch/contracts';
import type { FastifyRequest } from 'fastify';
import { presentedHost } from '../access/auth/host-keys.ts';
import { claimedHostname } from '../fleet/hosts/unknown-hosts.ts';
import type { Context } from '../platform/context.ts';
import { counted } from '../platform/counted.ts';
import { problemOf } from '../platform/http/problem.ts';
import type { Scope } from '../platform/http/scope.ts';
import { RepeatLimiter } from '../platform/repeat-limiter.ts';

const LINES_PER_MINUTE = 30;

const ADVICE: Record<number, string> = {
  400: 'The agent has set the report aside. Compare its version with this server’s.',
  413: 'The agent has set the report aside. Exclude the place that gives so many findings.',
  429: 'The agent keeps its reports, and tries again.',
  503: 'The agent keeps its reports, and tries again.',
};

function callerName(request: FastifyRequest): string {
  const host = presentedHost(request);
  if (host) return `host ${JSON.stringify(host.name)} (${host.id}) at ${request.ip}`;
  const claimed = claimedHostname(request);
  return claimed ? `a host that calls itself ${JSON.stringify(claimed)} at ${request.ip}` : request.ip;
}

export function logRefusals(api: Scope, { clock }: Context): void {
  const limiter = new RepeatLimiter(LINES_PER_MINUTE);
  // Before the answer is sent, since a connection that has closed no longer has an address.
  api.addHook('onSend', (request, _reply, _payload, done) => {
    const problem = problemOf(request);
    if (problem) warn(request, problem);
    done();
  });

  function warn(request: FastifyRequest, problem: Problem): void {
    const route = request.routeOptions.url ?? '';
    const isAgent = route.startsWith('/api/v1/agent/');
    // A 500 is logged where it happens, and an ended session is no fault.
    if (problem.status === 500 || !(isAgent || (problem.status === 401 && request.headers.authorization))) return;

    const { status, detail } = problem;
    const caller = callerName(request);
    const repeats = limiter.pass(`${status} ${caller}`, clock());
    if (repeats === undefined) return;
    const what = route === REPORT_ROUTE ? 'a report' : `${request.method} ${route}`;
    const parts = [
      `Refused ${what} from ${caller} with ${status}: ${detail}`,
      route === REPORT_ROUTE && ADVICE[status === 422 || status === 415 ? 400 : status],
      repeats > 0 && `It was refused ${counted(repeats, 'time')} more since the last warning.`,
    ];
    request.log.warn({ hostId: presentedHost(request)?.id, status }, parts.filter(Boolean).join(' '));
  }
}
