import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyBaseLogger } from 'fastify';
import { SERVER } from '../access/caller.ts';
import { retireSilentHosts } from '../fleet/hosts/retirement.ts';
import { applyWaivers } from '../fleet/waivers/apply.ts';
import { pruneDue } from '../operations/retention/prune.ts';
import { RepeatLimiter } from '../platform/repeat-limiter.ts';
import { MINUTE } from '../platform/time.ts';
import { queueAlerts } from '../reporting/alerts/queue.ts';
import { deliverDue } from '../reporting/outbox/deliver.ts';
import { makeDueReports } from '../reporting/schedules/due-reports.ts';
import { noteAlive } from '../reporting/schedules/outage.ts';
import { pastDays } from '../views/overview/trend.ts';
import type { AppContext } from './context.ts';

const WARNINGS_PER_MINUTE = 30;

interface Job {
  name: string;
  pauseMs: number;
  run(context: AppContext, signal: AbortSignal, warn: (message: string) => void): Promise<unknown>;
}

async function makeWeeklyReports(
  context: AppContext,
  signal: AbortSignal,
  warn: (message: string) => void,
): Promise<void> {
  // An outage that has just ended must be on record first.
  await noteAlive(context);
  await makeDueReports(context, signal, warn);
}

// Each job asks the database what is due, so a restart or a step of the clock loses nothing.
const JOBS: Job[] = [
  { name: 'Making weekly reports', pauseMs: 15_000, run: makeWeeklyReports },
  // On its own too, so that a long run of reports is not taken for an outage.
  { name: 'Noting that a server is running', pauseMs: MINUTE, run: noteAlive },
  { name: 'Applying waivers', pauseMs: 15_000, run: applyWaivers },
  { name: 'Looking for alerts', pauseMs: 15_000, run: (context) => queueAlerts(context) },
  { name: 'Delivering', pauseMs: 5000, run: deliverDue },
  { name: 'Working out the trend', pauseMs: 15_000, run: (context) => pastDays(SERVER, context) },
  {
    name: 'Retiring silent hosts',
    pauseMs: MINUTE,
    run: (context, signal) => retireSilentHosts(context, context.autoRetire ?? [], signal),
  },
  { name: 'Pruning', pauseMs: 15 * MINUTE, run: pruneDue },
];

/** Starts the work that no request asks for. Returns the function that stops it, and waits for that. */
export function startJobs(context: AppContext, log: FastifyBaseLogger): () => Promise<void> {
  const stopping = new AbortController();
  const { signal } = stopping;
  const limiter = new RepeatLimiter(WARNINGS_PER_MINUTE);
  const warn = (message: string): void => {
    if (limiter.pass(message, context.clock()) !== undefined) log.warn(message);
  };
  const loops = JOBS.map(async ({ name, pauseMs, run }) => {
    while (!signal.aborted) {
      let pause = pauseMs;
      try {
        await run(context, signal, warn);
      } catch (error) {
        if (!signal.aborted) log.error({ err: error }, `${name} failed, and will be tried again`);
        pause = MINUTE;
      }
      await sleep(pause, undefined, { signal }).catch(() => undefined);
    }
  });
  return async () => {
    stopping.abort();
    await Promise.all(loops);
  };
}
