import { expect, test } from 'vitest';
import { createSignInLink } from '../../access/auth/sign-in-links.ts';
import { appContext } from '../../entry/app.ts';
import { readHorizon } from '../../fleet/history/horizon.ts';
import { after, DAY } from '../../platform/time.ts';
import { createAuditReport } from '../../reporting/reports/create.ts';
import { readSchedules } from '../../reporting/schedules/store.ts';
import { finding, gap, report } from '../../testing/reports.ts';
import { testServer } from '../../testing/test-server.ts';
import { pruneParts } from './parts.ts';
import { pruneBefore, pruneDue } from './prune.ts';

/** Day 0 is the midnight before the server starts, at 06:00. */
const day = (days: number) => after(new Date('2026-03-02T00:00:00Z'), days * DAY);

async function setUp() {
  const server = await testServer();
  const { read } = server.database;
  const goTo = (days: number) => server.advance(day(days + 0.5).getTime() - server.clock().getTime());
  const host = await server.enrol();
  return {
    ...{ server, read, goTo, host },
    scanOn: (days: number, ...paths: string[]) =>
      host.deliver(report(goTo(days), { findings: paths.map((path) => finding(path)) })),
    job: () => pruneDue({ ...server, retentionDays: 90 }),
    horizon: async () => (Number(await readHorizon(read)) - Number(day(0))) / DAY,
    scanDays: async () =>
      (await read.scan.findMany({ orderBy: { id: 'asc' } })).map(({ scannedAt }) =>
        Math.floor((+scannedAt - +day(0)) / DAY),
      ),
  };
}

test('the job prunes to the setting, by a week a day at most, and two servers take one step', async () => {
  const { read, goTo, scanOn, job, horizon, scanDays } = await setUp();
  await scanOn(1, '/mended', '/stays');
  await scanOn(2, '/stays');
  await scanOn(10, '/stays');
  await job();
  expect(await readHorizon(read)).toBeNull();

  await scanOn(102, '/stays');
  await Promise.all([job(), job()]);
  await job();
  expect([await horizon(), await scanDays()]).toEqual([8, [2, 10, 102]]);
  expect(await read.finding.findMany()).toMatchObject([{ path: '/stays' }]);
  goTo(103);
  await job();
  expect([await horizon(), await scanDays()]).toEqual([12, [10, 102]]);
  expect(await read.lease.count()).toBe(0);
});

test('a clock that jumps years ahead takes nothing while hosts know better, and else one step', async () => {
  const { host, goTo, scanOn, job, horizon, scanDays } = await setUp();
  for (const days of [1, 2, 30, 60, 91]) await scanOn(days);
  goTo(3000);
  await host.deliver(report(day(92.5)));
  await job();
  expect([await horizon(), await scanDays()]).toEqual([2, [1, 2, 30, 60, 91, 92]]);
  await scanOn(6000);
  await job();
  expect(await horizon()).toBe(9);
  goTo(93);
  await job();
  expect([await horizon(), await scanDays()]).toEqual([9, [2, 30, 60, 91, 92, 6000]]);
});

test('what reaches behind the horizon is refused, and a trend stops at it', async () => {
  const { server, host, scanOn } = await setUp();
  for (const days of [1, 2, 21, 130]) await scanOn(days, `/${days}`);
  const ask = (from: Date) => server.asAdmin('POST', 'audit-reports', { from, to: day(34) });
  const old = (await ask(day(1))).json();
  const file = async () => (await server.request(`audit-reports/${old.id}/json`)).body;
  const before = await file();
  await expect(pruneBefore(server, day(41))).rejects.toThrow(/last 90 days are always kept/);
  expect(await pruneBefore(server, day(20))).toEqual({ horizon: day(20), scans: 1, findings: 1 });
  expect(await pruneBefore(server, day(5))).toEqual({ horizon: day(20), scans: 0, findings: 0 });

  const [, inside, inForce] = (await server.get('scans', { host: host.id })).items;
  for (const answer of [
    await ask(after(day(20), -1)),
    await server.request('findings', { at: day(19).toISOString() }),
    await server.request(`scans/${inForce.id}/difference`),
  ]) {
    expect([answer.statusCode, answer.json().detail]).toEqual([
      400,
      expect.stringMatching(/before 2026-03-22T.*pruned/),
    ]);
  }
  expect((await server.get(`scans/${inside.id}/difference`)).counts).toEqual({ new: 1, resolved: 1, changed: 0 });
  const { trend } = await server.get(`audit-reports/${(await ask(day(27))).json().id}`);
  expect(trend.map(({ at }) => new Date(at))).toEqual([day(20), day(27), day(34)]);
  expect(await file()).toBe(before);
});

test('a host that enrolled behind the horizon can no longer adopt', async () => {
  const { server, host, goTo } = await setUp();
  goTo(1);
  const successor = await server.enrol();
  goTo(100);
  await pruneBefore(server, day(5));
  const answer = await server.asAdmin('POST', `hosts/${successor.id}/adopt`, { previousHostId: host.id });
  expect(answer.json().detail).toMatch(/enrolment lies before .* pruned/);
});

test('the horizon waits for a report that is being made, and for weeks that have none yet', async () => {
  const { server, goTo, scanOn, job, read, horizon } = await setUp();
  await scanOn(1);
  goTo(13);
  await readSchedules(appContext(server));
  await scanOn(200);
  const order = { from: day(1), to: day(2), label: null, timeZone: 'UTC', createdBy: 'admin' };
  let isAsked = false;
  async function write(work) {
    const result = await server.database.write(work);
    if (!isAsked && (await read.auditReport.count()) > 0) {
      isAsked = true;
      await job();
      await expect(pruneBefore(server, day(50))).rejects.toThrow(/report is being made/);
    }
    return result;
  }
  await createAuditReport({ ...appContext(server), database: { ...server.database, write } }, order);
  expect([isAsked, await readHorizon(read)]).toEqual([true, null]);
  await pruneBefore(server, day(50));
  expect(await horizon()).toBe(5.5);
});

test('an earlier boot can still take its host back', async () => {
  const { server, host, goTo, scanDays } = await setUp();
  const [original, clone] = [host.machine('original'), host.machine('clone')];
  await original.deliver(report(goTo(1), { sequence: 1 }));
  await original.deliver(report(goTo(2), { sequence: 2, findings: [finding('/own')] }));
  for (const days of [3, 4, 150]) {
    const findings = [finding('/own'), finding('/copy')];
    await clone.deliver(report(goTo(days), { sequence: days, host: { hostname: 'copy' }, findings }));
  }
  await pruneBefore(server, day(50));
  expect(await scanDays()).toEqual([2, 4, 150]);
  await original.checkIn();
  expect(await host.view()).toMatchObject({ name: 'web-1', openFindings: { medium: 1 } });
  expect((await server.get('findings', { at: day(60).toISOString() })).items).toMatchObject([{ path: '/own' }]);
});

test('a part that an upload names while the sweep is under way stays', async () => {
  const { server, host, read, goTo, scanOn } = await setUp();
  const scanWithGap = (days: number, path: string) => host.deliver(report(goTo(days), { gaps: [gap(path)] }));
  await scanWithGap(1, '/returns');
  await scanWithGap(2, '/gone');
  await scanOn(3);
  await server.database.write(({ scan }) => scan.deleteMany({ where: { scannedAt: { lt: day(3) } } }));
  let upload: Promise<unknown> | undefined;
  async function write(work) {
    upload ??= scanWithGap(4, '/returns');
    await upload;
    return server.database.write(work);
  }
  await pruneParts({ database: { ...server.database, write } });
  const [latest] = (await server.get('scans')).items;
  expect((await server.get(`scans/${latest.id}`)).gaps).toMatchObject([{ path: '/returns' }]);
  expect((await read.scanPart.findMany()).filter(({ content }) => content.includes('/gone'))).toEqual([]);
});

test('a run that is stopped is taken up again, and takes old deliveries and expired links too', async () => {
  const { server, read, scanOn, job } = await setUp();
  await createSignInLink(server, 'http://localhost');
  await scanOn(1, ...Array.from({ length: 600 }, (_, index) => `/${index}`));
  await scanOn(2);
  const message = { destinationId: '', destinationName: '', destinationKind: 'email', subject: '', notice: '{}' };
  const data = [
    ['pending', 1],
    ['delivered', 1],
    ['failed', 1],
    ['delivered', 50],
  ].map(([state, days]) => ({
    ...{ ...message, state, id: `${state} ${days}`, createdAt: day(days) },
  }));
  await server.database.write(({ delivery }) => delivery.createMany({ data }));
  await scanOn(100);
  await createSignInLink(server, 'http://localhost');

  const stop = new AbortController();
  async function write(work) {
    const result = await server.database.write(work);
    if ((await read.finding.count()) < 600) stop.abort();
    return result;
  }
  const context = { ...server, retentionDays: 90, database: { ...server.database, write } };
  await expect(pruneDue(context, stop.signal)).rejects.toThrow(/aborted/);
  expect(await read.finding.count()).toBe(350);
  await job();
  expect(await read.finding.count()).toBe(0);
  expect((await read.delivery.findMany()).map(({ id }) => id).sort()).toEqual(['delivered 50', 'pending 1']);
  expect(await read.signInLink.count({ where: { expiresAt: { lte: server.clock() } } })).toBe(0);
  expect(await read.signInLink.count()).toBe(1);
});
