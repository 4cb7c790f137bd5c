import { AGENT_PROBLEM_TYPES } from '@hierwatch/contracts';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MINUTE } from '../../platform/time.ts';
import { finding, gap, report } from '../../testing/reports.ts';
import { testServer } from '../../testing/test-server.ts';

const adopt = (server, host, previous) =>
  server.asAdmin('POST', `hosts/${host.id}/adopt`, { previousHostId: previous.id });

test('a lookalike is shown, and merged only on request, in one direction', async () => {
  const server = await testServer();
  const old = await server.enrol('web-1', { machineIdHash: 'm' });
  server.advance();
  const host = await server.enrol('renamed', { machineIdHash: 'm' });
  expect((await host.view()).lookalikes).toMatchObject([
    { id: old.id, sameMachineId: true, sameHostname: false, adoptable: true },
  ]);
  for (const [pair, status] of [
    [[old, host], 409],
    [[host, host], 400],
    [[host, { id: 'none' }], 404],
  ]) {
    expect((await adopt(server, ...pair)).statusCode).toBe(status);
  }
  expect((await adopt(server, host, old)).json()).toMatchObject({ id: host.id, lookalikes: [] });
  expect((await server.get('hosts')).items).toHaveLength(1);
  expect(await old.machine('boot').checkIn()).toMatchObject({ status: 401, type: AGENT_PROBLEM_TYPES.unknownKey });
});

test('a host that still calls cannot be adopted', async () => {
  const server = await testServer();
  const old = await server.enrol();
  await old.machine('boot').checkIn();
  server.advance();
  const host = await server.enrol();
  server.advance(MINUTE);
  await old.machine('boot').checkIn();
  expect((await host.view()).lookalikes).toMatchObject([{ adoptable: false }]);
  expect((await adopt(server, host, old)).json().detail).toContain('two machines');
});

test('after adoption, the history is that of a host which was never reinstalled', async () => {
  const server = await testServer();
  const scan = fc.record({
    paths: fc.subarray(['/a', '/b', '/c']),
    severity: fc.constantFrom('high', 'medium'),
    hidden: fc.subarray(['/a', '/b']),
  });
  const scans = (minLength) => fc.array(scan, { minLength, maxLength: 2 });
  const history = async ({ id, view }, moments) => {
    const { score, openFindings, lastScannedAt } = await view();
    const queries = [{}, { status: 'resolved' }, ...moments.map((at) => ({ at }))];
    const lists = await Promise.all(queries.map((query) => server.get('findings', { host: id, ...query })));
    const findings = lists.map(({ items }) => items.map(({ id, host, ...rest }) => JSON.stringify(rest)).sort());
    const counts = (await server.get('scans', { host: id })).items.map((each) => [each.opened, each.resolved]);
    return { score, openFindings, lastScannedAt, findings, counts };
  };

  const property = fc.asyncProperty(scans(1), scans(0), scans(0), async (before, between, later) => {
    const [steady, old] = [await server.enrol(), await server.enrol()];
    const moments = [];
    const deliver = async (host, list, first) => {
      for (const [index, { paths, severity, hidden }] of list.entries()) {
        const findings = paths.map((path) => finding(path, { severity }));
        const made = report(server.advance(), { findings, gaps: hidden.map((path) => gap(path)) });
        moments.push(made.finishedAt);
        await steady.deliver(made);
        await host.deliver({ ...made, sequence: first + index });
      }
    };
    await deliver(old, before, 1);
    server.advance();
    const host = await server.enrol();
    await deliver(host, between, 1);
    expect((await adopt(server, host, old)).statusCode).toBe(200);
    await deliver(host, later, 1 + between.length);
    expect(await history(host, moments)).toEqual(await history(steady, moments));
  });
  await fc.assert(property, { seed: 5, numRuns: 12 });
});
