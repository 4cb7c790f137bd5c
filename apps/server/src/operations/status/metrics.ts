import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { Caller } from '../../access/caller.ts';
import { isLimited } from '../../access/caller.ts';
import type { FleetContext } from '../../fleet/context.ts';
import type { Intake } from '../../ingest/intake.ts';
import type { Scope } from '../../platform/http/scope.ts';
import { fleetMetrics } from './fleet-metrics.ts';

export interface Metrics {
  reports: Counter<'outcome'>;
  requests: Histogram<'method' | 'route' | 'status'>;
  contentType: string;
  render(caller: Caller): Promise<string>;
}

let processRegistry: Registry | undefined;

/** Once for the process, since these can never be stopped. */
function processMetrics(): Registry {
  if (!processRegistry) {
    processRegistry = new Registry();
    collectDefaultMetrics({ register: processRegistry, eventLoopMonitoringPrecision: 100 });
  }
  return processRegistry;
}

export function createMetrics(context: FleetContext, intake: Intake): Metrics {
  const own = new Registry();
  const registers = [own];
  const reports = new Counter({
    name: 'hierwatch_reports_total',
    help: 'Reports acknowledged since the server started.',
    labelNames: ['outcome'],
    registers,
  });
  const requests = new Histogram({
    name: 'hierwatch_request_duration_seconds',
    help: "The time that the API's answers took.",
    labelNames: ['method', 'route', 'status'],
    buckets: [0.01, 0.1, 1, 10],
    registers,
  });
  const calls = new Gauge({ name: 'hierwatch_agent_calls', help: 'Calls from agents that are under way.', registers });
  const ofProcess = processMetrics();

  return {
    reports,
    requests,
    contentType: own.contentType,
    async render(caller): Promise<string> {
      calls.set(intake.calls);
      // The server's own figures tell of every team's hosts.
      return Registry.merge([
        await fleetMetrics(caller, context),
        ...(isLimited(caller) ? [] : [own, ofProcess]),
      ]).metrics();
    },
  };
}

/** By the route's pattern, never by the URL, which a caller could vary without end. */
export function timeRequests(scope: Scope, { requests }: Metrics): void {
  scope.addHook('onResponse', async ({ method, routeOptions }, reply) => {
    requests.observe({ method, route: routeOptions.url, status: reply.statusCode }, reply.elapsedTime / 1000);
  });
}
