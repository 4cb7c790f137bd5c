import { AUDIT_REPORTS_ROUTE, type Finding } from '@hierwatch/contracts';
import { expect } from 'vitest';
import { SERVER } from '../../../access/caller.ts';
import { assignLabels } from '../../../fleet/hosts/management.ts';
import { createWaiver, revokeWaiver } from '../../../fleet/waivers/changes.ts';
import { after, HOUR } from '../../../platform/time.ts';
import { finding, gap, RULE, report, ruleResult } from '../../../testing/reports.ts';
import { testServer } from '../../../testing/test-server.ts';

export const [HIGH, MEDIUM, LOW] = ['grave-rule', RULE, 'slight-rule'];

/** Hour 0 is Monday 2 March 2026, 06:00 UTC. The weeks end at hours 168, 336 and 504. */
export function hour(hours: number) {
  return after(new Date('2026-03-02T06:00:00Z'), hours * HOUR);
}

export async function reportServer() {
  const server = await testServer();
  const goTo = (hours: number) => server.advance(hour(hours).getTime() - server.clock().getTime());
  const ask = (body: object) => server.asAdmin('POST', AUDIT_REPORTS_ROUTE.replace('/api/v1/', ''), body);

  async function make(from: number, to: number, label?: string) {
    const answer = await ask({ from: hour(from), to: hour(to), label });
    expect(answer.statusCode, answer.body).toBe(201);
    const entry = answer.json();
    const file = (kind: string) => server.request(`audit-reports/${entry.id}/${kind}`);
    return { entry, file, json: (await file('json')).json() };
  }

  /** Its scans run three rules, which weigh 10, 3 and 1 of 14. */
  async function host(hostname: string, labels = {}) {
    const { id, deliver } = await server.enrol(hostname, { labels });
    function scan(findings: Finding[], { gaps = [] as ReturnType<typeof gap>[], low = {} } = {}) {
      const count = (rule: string) => findings.filter((found) => found.rule === rule).length;
      const rules = [
        ruleResult({ id: HIGH, severity: 'high', count: count(HIGH) }),
        ruleResult({ id: MEDIUM, count: count(MEDIUM) }),
        ruleResult({ id: LOW, severity: 'low', count: count(LOW), ...low }),
      ];
      return deliver(report(server.clock(), { host: { hostname, labels }, findings, gaps, rules }));
    }
    return { id, scan };
  }

  return { ...server, goTo, ask, make, host };
}

/** Leaves the clock a week after the third week's end, with what the dashboard said at each week's end. */
export async function playThreeWeeks() {
  const server = await reportServer();
  const { goTo, host } = server;
  const dashboards: { fleet: object; overview: { trend: object[] }; hosts: Record<string, unknown>[] }[] = [];
  async function endWeek(hours: number) {
    goTo(hours);
    const hosts = (await server.get('hosts', { sort: 'name' })).items;
    dashboards.push({ fleet: await server.get('fleet'), overview: await server.get('overview'), hosts });
  }
  const waive = (rule: string, path: string, expiry: number, reason: string, hostId?: string) =>
    createWaiver({ ...SERVER, actor: 'operator' }, server, {
      rule,
      path,
      hostId,
      reason,
      expiresAt: hour(expiry).toISOString(),
    });

  const [web1, web2, old] = [await host('web-1'), await host('web-2'), await host('old-1')];
  const db = await host('db-1', { env: 'prod' });
  await host('mute-1');
  for (const { id } of [web1, web2]) await assignLabels({ ...SERVER, actor: 'admin' }, server, id, { env: 'prod' });
  const shared = finding('/shared', { fix: { advice: 'Take the write bit away', command: 'chmod o-w /shared' } });
  const [data, stale] = [finding('/data'), finding('/stale')];
  const note = finding('/note', { rule: LOW, severity: 'low' });
  const second = finding('/second', { rule: HIGH, severity: 'high', message: 'As first seen' });

  goTo(10);
  await web1.scan([finding('/first', { rule: HIGH, severity: 'high' }), shared]);
  await web2.scan([shared, note]);
  await db.scan([data]);
  await old.scan([stale]);
  goTo(20);
  const dataWaiver = await waive(MEDIUM, '/data', 600, 'The vendor needs it', db.id);
  await waive(LOW, '/note', 200, 'Goes with the next release');
  goTo(160);
  await web1.scan([shared]);
  await web2.scan([shared, note]);
  await db.scan([data]);
  await old.scan([stale]);
  await endWeek(168);

  // old-1 falls silent, and the waiver of /note lapses at hour 200.
  goTo(180);
  await web1.scan([second]);
  goTo(330);
  await web1.scan([second]);
  await web2.scan([note]);
  await db.scan([data], { gaps: [gap('/srv', [LOW])], low: { status: 'incomplete' } });
  await endWeek(336);

  goTo(340);
  await revokeWaiver({ ...SERVER, actor: 'operator' }, server, dataWaiver);
  goTo(400);
  await server.asAdmin('POST', `hosts/${old.id}/retire`);
  await assignLabels({ ...SERVER, actor: 'admin' }, server, web2.id, {});
  goTo(500);
  await web1.scan([{ ...second, severity: 'medium', message: 'As revised' }]);
  await web2.scan([], { low: { status: 'not-applicable', disabled: true } });
  await db.scan([data]);
  await endWeek(504);

  goTo(672);
  await web1.scan([finding('/later')]);
  return { ...server, dashboards, web1, db, waive };
}
