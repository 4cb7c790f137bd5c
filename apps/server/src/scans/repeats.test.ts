import { randomUUID } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { finding, gap, report } from '../testing/reports.ts';
import { testServer } from '../testing/test-server.ts';
import { after, DAY, HOUR } from '../time.ts';
import { toIncomingReport } from './incoming-report.ts';
import { ingestReport } from './ingest.ts';
import { Receiver } from './receiver.ts';
import { repeatStore } from './repeats.ts';

const incomingOf = (json: object) => toIncomingReport(Buffer.from(JSON.stringify(json)));
const view = (problem: string) => ({ totalFiles: 0, files: [], problems: [problem] });
const faulty = { findings: [finding('/srv/a')] };
const mostly = (usual, ...others) =>
  fc.oneof({ weight: 5, arbitrary: fc.constant(usual) }, { weight: 1, arbitrary: fc.constantFrom(...others) });

const step = fc.record({
  content: mostly(faulty, {}, { gaps: [gap('/srv')] }),
  tmpfiles: fc.constantFrom(view('a'), view('a'), view('b'), undefined, 'unreadable'),
  hostname: mostly('web-1', 'web-2'),
  bootId: mostly('boot-a', 'boot-b', undefined),
  stride: mostly(1, 0, -1, undefined),
  skew: mostly(0, -HOUR / 2, -2 * DAY, DAY),
  again: mostly(false, true),
});

async function stateOf({ read }, id: string) {
  const { latestScanId, machines, facts, digest, lastSeenAt, lastScannedAt, lastFinishedAt, lastSequence, score } =
    await read.host.findUnique({ where: { id } });
  const scans = await read.scan.findMany({ where: { hostId: id }, orderBy: { id: 'asc' } });
  return {
    host: { facts, digest, lastSeenAt, lastScannedAt, lastFinishedAt, lastSequence, score },
    latest: scans.findIndex((scan) => scan.id === latestScanId),
    lastSender: JSON.parse(machines ?? '{}').numbering?.bootId,
    scans: scans.map(({ id: _id, hostId: _hostId, ...scan }) => scan),
    tmpfiles: (await read.hostTmpfiles.findUnique({ where: { hostId: id } }))?.content,
  };
}

test('the short way for a repeated report stores just what the long way would', async () => {
  const server = await testServer();
  const receiver = new Receiver(server);
  let spared = 0;
  const property = fc.asyncProperty(fc.array(step, { minLength: 10, maxLength: 10 }), async (steps) => {
    const [short, long] = [await server.enrol(), await server.enrol()];
    let [sequence, id] = [5, randomUUID()];
    for (const { content, tmpfiles, hostname, bootId, stride, skew, again } of steps) {
      const now = server.advance();
      sequence += stride ?? 0;
      id = again ? id : randomUUID();
      const own = { id, tmpfiles, host: { hostname }, sequence: stride === undefined ? undefined : Math.abs(sequence) };
      const incoming = incomingOf(report(after(now, skew), { ...content, ...own }));
      const sender = { bootId, arrivedAt: now.getTime() };
      const whole = () => {
        spared -= 1;
        return incoming.whole();
      };
      spared += 1;
      // As if every report's digest had been the host's when its request began.
      const caller = { id: short.id, digest: incoming.digest };
      expect(await receiver.store(caller, sender, { ...incoming, whole }).catch(String)).toEqual(
        await ingestReport(server, long.id, sender, incoming).catch(String),
      );
    }
    expect(await stateOf(server.database, short.id)).toEqual(await stateOf(server.database, long.id));
  });
  await fc.assert(property, { seed: 8, numRuns: 10 });
  expect(spared).toBeGreaterThan(10);
});

test('many hosts share one write, which leaves out a revoked key and a second report of one host', async () => {
  const server = await testServer();
  const hosts = [await server.enrol(), await server.enrol(), await server.enrol()];
  for (const host of hosts) await host.deliver(report(server.advance(), faulty));
  await server.asAdmin('DELETE', `hosts/${hosts[2].id}/key`);
  let writes = 0;
  const write = (work) => {
    writes += 1;
    return server.database.write(work);
  };
  const storeRepeat = repeatStore({ ...server, database: { ...server.database, write } });
  const now = server.advance();
  const offers = [...hosts, hosts[0]].map(({ id }) => ({
    hostId: id,
    sender: { arrivedAt: now.getTime() },
    incoming: incomingOf(report(now, faulty)),
  }));
  expect(await Promise.all(offers.map(storeRepeat))).toEqual([true, true, false, false]);
  expect(writes).toBe(1);
  for (const [index, host] of hosts.slice(0, 2).entries()) {
    expect((await host.view()).latestScan).toMatchObject({
      reportId: offers[index].incoming.envelope.id,
      findingCount: 1,
    });
  }
});

test('a report with known lists is still refused for what is wrong beside them', async () => {
  const server = await testServer();
  const host = await server.enrol();
  await host.scan(faulty);
  const next = (overrides) => host.machine('').deliver({ ...report(server.advance(), faulty), ...overrides });
  expect(await next({ complete: false })).toMatchObject({ status: 422 });
  expect(await next({ root: 'relative' })).toMatchObject({ status: 400, detail: expect.stringContaining('root') });
  const json = JSON.stringify(report(server.advance(), { ...faulty, host: { hostname: 'web-1' } }));
  for (const member of ['"tmpfiles":{oops}', '"later":[oops]']) {
    const answer = await host.upload(gzipSync(`{${member},${json.slice(1)}`));
    expect(answer.json()).toMatchObject({ status: 400, detail: expect.stringContaining('not valid JSON') });
  }
  expect((await server.get('scans')).items).toHaveLength(1);
});

test('a report with hundreds of unknown lists is accepted', async () => {
  const host = await (await testServer()).enrol();
  const unknown = Object.fromEntries(Array.from({ length: 200 }, (_, index) => [`later${index}`, []]));
  expect(await host.scan({ ...faulty, ...unknown })).toMatchObject({ outcome: 'applied', opened: 1 });
});
