// Turns agents away, before their bodies are read, once the server has as much in hand as it can hold. They keep their
// reports and come back when Retry-After says.

import { REPORT_LIMITS, REPORT_ROUTE } from '@hierwatch/contracts';
import type { FastifyRequest } from 'fastify';
import { callingHost } from '../access/auth/access.ts';
import { HttpError } from '../platform/http/problem.ts';
import type { Scope } from '../platform/http/scope.ts';
import { declaredLength, LARGE_REPORT_BYTES } from './report-body.ts';

const MIB = 2 ** 20;

export const INTAKE_LIMITS = {
  /** Enrolments, check-ins and reports under way. */
  calls: 1000,
  callsOfOneHost: 8,
  /** Reports of up to `smallBytes` as sent. Large ones are counted apart, so that slow ones cannot keep these out. */
  smallReports: 256,
  smallBytes: MIB / 4,
  /** Larger reports together, as sent. */
  largeBytes: REPORT_LIMITS.decompressedBytes,
  /** Reports are unpacked and stored this much JSON at a time. The rest wait. */
  unpackedBytes: LARGE_REPORT_BYTES,
} as const;

interface Ticket {
  handled: boolean;
  returns: (() => void)[];
}

function busy(): HttpError {
  return new HttpError(503, 'The server has as many calls from agents in hand as it can take. Try again later.');
}

export class Intake {
  readonly #held = new Map<string, number>();
  readonly #tickets = new WeakMap<FastifyRequest, Ticket>();

  get calls(): number {
    return this.#held.get('calls') ?? 0;
  }

  /** For a scope outside the check of credentials, which asks the database. */
  limitCalls(scope: Scope): void {
    scope.addHook('onRequest', async (request, reply) => {
      const ticket: Ticket = { handled: false, returns: [] };
      this.#tickets.set(request, ticket);
      // A caller that hangs up frees nothing while its report is still in hand.
      reply.raw.once('close', () => ticket.handled || this.#release(request));
      if (!this.#take(request, 'calls', 1, INTAKE_LIMITS.calls)) throw busy();
    });
    scope.addHook('preHandler', async (request) => {
      const ticket = this.#tickets.get(request);
      if (!ticket) throw new HttpError(400, 'The connection has closed.');
      ticket.handled = true;
    });
    scope.addHook('onSend', async (request) => this.#release(request));
  }

  /** For the scope of host keys, within that one. */
  limitHosts(scope: Scope): void {
    scope.addHook('onRequest', async (request) => {
      const { callsOfOneHost, smallBytes, smallReports, largeBytes } = INTAKE_LIMITS;
      if (!this.#take(request, `host ${callingHost(request).id}`, 1, callsOfOneHost)) {
        throw new HttpError(429, `This host already has ${callsOfOneHost} calls under way. Try again later.`);
      }
      if (request.routeOptions.url !== REPORT_ROUTE) return;
      const length = declaredLength(request);
      const taken =
        length <= smallBytes
          ? this.#take(request, 'small', 1, smallReports)
          : this.#take(request, 'large', length, largeBytes);
      if (!taken) throw busy();
    });
  }

  #take(request: FastifyRequest, what: string, amount: number, limit: number): boolean {
    const ticket = this.#tickets.get(request);
    if (!ticket || (this.#held.get(what) ?? 0) + amount > limit) return false;
    this.#add(what, amount);
    ticket.returns.push(() => this.#add(what, -amount));
    return true;
  }

  #add(what: string, amount: number): void {
    const held = (this.#held.get(what) ?? 0) + amount;
    if (held === 0) this.#held.delete(what);
    else this.#held.set(what, held);
  }

  #release(request: FastifyRequest): void {
    for (const giveBack of this.#tickets.get(request)?.returns ?? []) giveBack();
    this.#tickets.delete(request);
  }
}
