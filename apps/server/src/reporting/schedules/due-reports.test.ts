import { expect, onTestFinished, test, vi } from 'vitest';
import { appContext } from '../../entry/app.ts';
import { after, MINUTE } from '../../platform/time.ts';
import { report } from '../../testing/reports.ts';
import { hour, reportServer } from '../reports/testing/three-weeks.ts';
import { makeDueReports } from './due-reports.ts';
import { LEASE_TIME, withLease } from './lease.ts';
import { noteAlive } from './outage.ts';

/** The first report falls due at hour 168. Each tick has a context of its own, as another server would. */
async function setUp() {
  const server = await reportServer();
  async function tick() {
    await noteAlive(server);
    await makeDueReports(appContext(server));
  }
  async function runFor(minutes: number) {
    for (let passed = 0; passed < minutes; passed += 2) {
      server.advance(2 * MINUTE);
      await tick();
    }
  }
  const reports = async () => (await server.get('audit-reports')).items;
  await tick();
  return { server, tick, runFor, reports };
}

test('after an outage, a report waits for agents to return and for their spools to empty', async () => {
  const { server, tick, runFor, reports } = await setUp();
  const [early, late] = [await server.enrol('early'), await server.enrol('late')];
  await server.enrol('dead');
  server.goTo(200);
  await tick();
  await runFor(24);
  await early.deliver(report(hour(160)));
  await runFor(2);
  expect(await reports()).toEqual([]);
  await late.deliver(report(hour(165)));
  await runFor(4);
  expect(await reports()).toMatchObject([{ fleet: { hostsByState: { compliant: 2, silent: 1 } } }]);
});

test('it waits also when the server returns just before it is due, but not once every host has caught up', async () => {
  const { server, tick, runFor, reports } = await setUp();
  const host = await server.enrol();
  server.goTo(167.95);
  await tick();
  await runFor(6);
  expect(await reports()).toEqual([]);
  await host.deliver(report(server.clock()));
  await tick();
  expect(await reports()).toHaveLength(1);
});

test('a silent host and a short restart delay nothing', async () => {
  const { server, tick, runFor, reports } = await setUp();
  await server.enrol();
  server.goTo(167.5);
  await tick();
  await runFor(26);
  server.goTo(168);
  await tick();
  expect(await reports()).toHaveLength(1);
});

test('one server does the work of a due report, and another takes over when it dies', async () => {
  const { server, tick, reports } = await setUp();
  server.goTo(168);
  const data = { name: 'report fleet', holder: 'a server that died', heldUntil: after(server.clock(), LEASE_TIME) };
  await server.database.write(({ lease }) => lease.create({ data }));
  await tick();
  expect(await server.database.read.auditReport.count()).toBe(0);

  server.advance(LEASE_TIME);
  const begun = new Set<string>();
  async function write(work) {
    const result = await server.database.write(work);
    for (const { id } of await server.database.read.auditReport.findMany()) begun.add(id);
    return result;
  }
  const run = () => makeDueReports({ ...appContext(server), database: { ...server.database, write } });
  await Promise.all([run(), run(), run()]);
  expect([begun.size, (await reports()).length, await server.database.read.lease.count()]).toEqual([1, 1, 0]);
});

test('a server that loses its lease unawares still does not make the report twice', async () => {
  const { server, tick, reports } = await setUp();
  server.goTo(168);
  let hasHung = false;
  async function write(work) {
    if (!hasHung && (await server.database.read.auditReport.count()) > 0) {
      hasHung = true;
      server.advance(LEASE_TIME);
      await tick();
    }
    return server.database.write(work);
  }
  await makeDueReports({ ...appContext(server), database: { ...server.database, write } });
  expect([hasHung, (await reports()).length, await server.database.read.auditReport.count()]).toEqual([true, 1, 1]);
});

test('a stop abandons the report under way, and the next start makes it', async () => {
  const { server, tick, reports } = await setUp();
  await server.enrol();
  server.goTo(168);
  const stop = new AbortController();
  async function write(work) {
    const result = await server.database.write(work);
    if ((await server.database.read.auditReport.count()) > 0) stop.abort();
    return result;
  }
  const context = { ...appContext(server), database: { ...server.database, write } };
  await expect(makeDueReports(context, stop.signal)).rejects.toThrow(/aborted/);
  expect(await server.database.read.auditReport.count()).toBe(0);
  await makeDueReports(appContext(server));
  await tick();
  expect(await reports()).toHaveLength(1);
});

test('a lease is renewed for as long as the work takes', async () => {
  const server = await reportServer();
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  const isDone = await withLease(server, 'job', async () => {
    for (let round = 0; round < 3; round += 1) {
      server.advance(LEASE_TIME / 2);
      vi.advanceTimersByTime(LEASE_TIME / 2);
      await server.database.write(async () => undefined);
    }
    expect(await withLease(server, 'job', async () => undefined)).toBe(false);
  });
  expect(isDone).toBe(true);
});

test('a report that falls due just after the very first start does not wait, and one that waits says why', async () => {
  const server = await reportServer();
  await server.enrol();
  await server.get('report-schedules');
  const warnings = [];
  async function runAt(hours: number) {
    server.goTo(hours);
    await noteAlive(server);
    await makeDueReports(appContext(server), undefined, (message) => warnings.push(message));
    return (await server.get('report-schedules')).items[0].waitsForAgents;
  }
  expect([await runAt(167.98), await runAt(168.01)]).toEqual([undefined, undefined]);
  expect([(await server.get('audit-reports')).items.length, warnings]).toEqual([1, []]);
  expect(await runAt(340)).toBe(true);
  expect(warnings).toEqual([expect.stringMatching(/the fleet is due\. The server was down/)]);
});
