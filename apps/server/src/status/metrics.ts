import { Counter, Gauge, Registry } from 'prom-client';
import type { AppContext } from '../context.ts';
import { summariseFleet } from '../hosts/queries.ts';

export interface Metrics {
  reports: Counter<'outcome'>;
  contentType: string;
  render(): Promise<string>;
}

export function createMetrics(context: AppContext): Metrics {
  const registry = new Registry();
  const registers = [registry];
  const hosts = new Gauge({ name: 'hierwatch_hosts', help: 'Hosts by state.', labelNames: ['state'], registers });
  const findings = new Gauge({
    name: 'hierwatch_open_findings',
    help: 'Open findings by severity.',
    labelNames: ['severity'],
    registers,
  });
  const reports = new Counter({
    name: 'hierwatch_reports_total',
    help: 'Reports acknowledged since the server started.',
    labelNames: ['outcome'],
    registers,
  });

  return {
    reports,
    contentType: registry.contentType,
    async render(): Promise<string> {
      const fleet = await summariseFleet(context);
      for (const [state, count] of Object.entries(fleet.hostsByState)) hosts.set({ state }, count);
      for (const [severity, count] of Object.entries(fleet.openFindings)) findings.set({ severity }, count);
      return registry.metrics();
    },
  };
}
