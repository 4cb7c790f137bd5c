import { Gauge, Registry } from 'prom-client';
import type { Caller } from '../../access/caller.ts';
import { ownedRows } from '../../access/caller.ts';
import type { FleetContext } from '../../fleet/context.ts';
import { summariseFleet } from '../../fleet/hosts/queries.ts';
import { tallyRules } from '../../fleet/summaries/rules.ts';
import { listAuditReports } from '../../reporting/reports/queries.ts';

/** Read from the database at each scrape, so that every server gives the same. */
export async function fleetMetrics(caller: Caller, context: FleetContext): Promise<Registry> {
  const { read } = context.database;
  const registry = new Registry();
  const gauge = (name: string, help: string, ...labelNames: string[]): Gauge =>
    new Gauge({ name: `hierwatch_${name}`, help, labelNames, registers: [registry] });

  const fleet = await summariseFleet(caller, context);
  const hosts = gauge('hosts', 'Hosts by state.', 'state');
  for (const [state, count] of Object.entries(fleet.hostsByState)) hosts.set({ state }, count);
  const open = gauge('open_findings', 'Open findings by severity.', 'severity');
  for (const [severity, count] of Object.entries(fleet.openFindings)) open.set({ severity }, count);

  const failing = gauge('rule_failing_hosts', 'Hosts with an open finding of the rule.', 'rule');
  const waived = gauge('waived_findings', 'Findings that a waiver covers.');
  for (const { rule, failingHosts, waivedFindings } of await tallyRules(caller, read)) {
    failing.set({ rule }, failingHosts);
    waived.inc(waivedFindings);
  }

  const deliveries = gauge('deliveries', 'Messages that wait to be sent, or were given up on.', 'state');
  const own = await ownedRows(caller, read, 'Delivery');
  for (const state of ['pending', 'failed'] as const)
    deliveries.set({ state }, await read.delivery.count({ where: { state, ...own } }));

  const [latest] = (await listAuditReports(caller, context, { limit: 1 })).items;
  if (latest) {
    gauge('audit_report_end_timestamp_seconds', "The end of the latest audit report's period.").set(
      Date.parse(latest.to) / 1000,
    );
  }
  return registry;
}
