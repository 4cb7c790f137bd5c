import { randomUUID } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SERVER } from '../access/caller.ts';
import { applyWaivers } from '../fleet/waivers/apply.ts';
import { createWaiver } from '../fleet/waivers/changes.ts';
import { after, DAY, HOUR } from '../platform/time.ts';
import { finding, gap, RULE, report } from '../testing/reports.ts';
import { testServer } from '../testing/test-server.ts';
import { parseReport } from './parse-report.ts';
import { Receiver } from './receiver.ts';
import { ReportStore } from './report-store.ts';

const bytesOf = (json: object) => Buffer.from(JSON.stringify(json));
const view = (problem: string) => ({ totalFiles: 0, files: [], problems: [problem] });
const faulty = { findings: [finding('/srv/a')] };
const mostly = (usual, ...others) =>
  fc.oneof({ weight: 5, arbitrary: fc.constant(usual) }, { weight: 1, arbitrary: fc.constantFrom(...others) });

const step = fc.record({
  content: mostly(
    faulty,
    {},
    { findings: [finding('/srv/a', { severity: 'low' }), finding('/srv/b')] },
    { gaps: [gap('/srv')] },
  ),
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
    states: (await read.standing.findMany({ where: { hostId: id }, orderBy: { validFrom: 'asc' } })).map(
      ({ id: _id, hostId: _hostId, ...row }) => row,
    ),
    tmpfiles: (await read.hostTmpfiles.findUnique({ where: { hostId: id } }))?.content,
  };
}

test('reports that share a write, with lists left unread, store what each would alone and read whole', async () => {
  const server = await testServer();
  const [receiver, store] = [new Receiver(server), new ReportStore(server)];
  const waiver = {
    rule: RULE,
    path: '/srv/b',
    reason: 'Test',
    expiresAt: after(server.clock(), 30 * HOUR).toISOString(),
  };
  await createWaiver({ ...SERVER, actor: 'admin' }, server, waiver);
  const property = fc.asyncProperty(
    fc.array(fc.tuple(step, step, step), { minLength: 6, maxLength: 6 }),
    async (rounds) => {
      const pairs = [];
      for (let count = 0; count < 3; count++) {
        pairs.push({ together: await server.enrol(), alone: await server.enrol(), sequence: 5, id: randomUUID() });
      }
      for (const steps of rounds) {
        const now = server.advance();
        const sent = steps.map(({ content, tmpfiles, hostname, bootId, stride, skew, again }, place) => {
          const pair = pairs[place];
          pair.sequence += stride ?? 0;
          pair.id = again ? pair.id : randomUUID();
          const own = {
            id: pair.id,
            tmpfiles,
            host: { hostname },
            sequence: stride === undefined ? undefined : Math.abs(pair.sequence),
          };
          return {
            ...pair,
            bytes: bytesOf(report(after(now, skew), { ...content, ...own })),
            sender: { bootId, arrivedAt: now.getTime() },
          };
        });
        const expected = [];
        for (const { alone, sender, bytes } of sent)
          expected.push(await store.store(alone.id, sender, parseReport(bytes)).catch(String));
        const receipts = sent.map(({ together, sender, bytes }) => {
          // As if the server had held this very content when the request began.
          const { digest, tmpfiles } = parseReport(bytes);
          return receiver
            .receive(together.id, sender, { bytes, gzipped: false }, { digest, tmpfilesHash: tmpfiles?.hash ?? null })
            .catch(String);
        });
        expect(await Promise.all(receipts)).toEqual(expected);
      }
      for (const { together, alone } of pairs) {
        expect(await stateOf(server.database, together.id)).toEqual(await stateOf(server.database, alone.id));
      }
    },
  );
  await fc.assert(property, { seed: 8, numRuns: 5 });
});

function countingWrites(server, before = (_queries) => {}) {
  const counter = { writes: 0 };
  const write = (work) => {
    counter.writes += 1;
    return server.database.write(async (queries) => {
      await before(queries);
      return work(queries);
    });
  };
  return Object.assign(counter, { context: { ...server, database: { ...server.database, write } } });
}

test('many hosts share one write, in which a revoked key and a report that the database refuses fail alone', async () => {
  const server = await testServer();
  const hosts = [];
  for (let count = 0; count < 8; count++) hosts.push(await server.enrol());
  await server.asAdmin('DELETE', `hosts/${hosts[2].id}/key`);
  const counter = countingWrites(server);
  const store = new ReportStore(counter.context);
  const deliverAll = (spoil = (_parsed, _place) => {}) => {
    const now = server.advance();
    return Promise.all(
      hosts.map(({ id }, place) => {
        const parsed = parseReport(bytesOf(report(now, { findings: [finding(`/srv/${now.getTime()}`)] })));
        spoil(parsed, place);
        return store.store(id, { arrivedAt: now.getTime() }, parsed).then(
          ({ opened }) => opened,
          () => 'failed',
        );
      }),
    );
  };
  expect(await deliverAll()).toEqual([1, 1, 'failed', 1, 1, 1, 1, 1]);
  expect(counter.writes).toBeLessThanOrEqual(2);
  const withoutProfile = (parsed, place) => place === 5 && Object.assign(parsed.envelope, { profile: null });
  expect(await deliverAll(withoutProfile)).toEqual([1, 1, 'failed', 1, 1, 'failed', 1, 1]);
  expect(await server.database.read.finding.count({ where: { hostId: hosts[5].id } })).toBe(1);
});

test('a large report takes several writes, and one that is cut off midway is finished by the next', async () => {
  const server = await testServer();
  const host = await server.enrol();
  await host.scan(faulty);
  const findings = Array.from({ length: 11_000 }, (_, number) => finding(`/srv/f${number}`));
  const deliver = (counter) =>
    new ReportStore(counter.context).store(
      host.id,
      { arrivedAt: 0 },
      parseReport(bytesOf(report(server.advance(), { findings }))),
    );
  const failing = countingWrites(server, () => expect(failing.writes).toBe(1));
  await expect(deliver(failing)).rejects.toThrow();
  expect(await host.scan(faulty)).toMatchObject({ opened: 1, resolved: 4999 });

  const counter = countingWrites(server);
  expect(await deliver(counter)).toMatchObject({ outcome: 'applied', opened: 11_000, resolved: 1 });
  expect(counter.writes).toBe(3);
  expect(await server.database.read.host.findUnique({ where: { id: host.id } })).toMatchObject({ openMedium: 11_000 });
});

test('a large report that is cut off and sent again counts the changes of both tries', async () => {
  const server = await testServer();
  const host = await server.enrol();
  await host.scan(faulty);
  const findings = Array.from({ length: 6000 }, (_, number) => finding(`/srv/f${number}`));
  const parsed = parseReport(bytesOf(report(server.advance(), { findings })));
  const deliver = ({ context }) => new ReportStore(context).store(host.id, { arrivedAt: 0 }, parsed);
  const failing = countingWrites(server, () => expect(failing.writes).toBe(1));
  await expect(deliver(failing)).rejects.toThrow();
  expect(await deliver(countingWrites(server))).toMatchObject({ outcome: 'applied', opened: 6000, resolved: 1 });
  expect((await server.get('scans')).items[0]).toMatchObject({ opened: 6000, resolved: 1 });
});

test('a waiver takes several writes, and one that is cut off midway is finished by the next job', async () => {
  const server = await testServer();
  for (let count = 0; count < 105; count++) await (await server.enrol()).deliver(report(server.clock(), faulty));
  const request = { rule: RULE, path: '/srv/a', reason: 'Test', expiresAt: after(server.advance(), DAY).toISOString() };
  const failing = countingWrites(server, () => expect(failing.writes).toBeLessThan(3));
  await expect(createWaiver({ ...SERVER, actor: 'admin' }, failing.context, request)).rejects.toThrow();
  const waivedHosts = () => server.database.read.host.count({ where: { waivedCount: 1, openMedium: 0 } });
  expect(await waivedHosts()).toBe(100);
  await applyWaivers(server);
  expect(await waivedHosts()).toBe(105);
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

test('long evidence fills a write sooner, and is stored whole from a report that was deflated', async () => {
  const server = await testServer();
  const host = await server.enrol();
  // Not in the order in which they are stored, so that each comes from another run than the last.
  const numbers = Array.from({ length: 120 }, (_, place) => (place * 37) % 120);
  const textOf = (number) => `é${number}`.padEnd(100_000, 'x');
  const findings = numbers.map((number) => finding(`/srv/f${number}`, { details: { text: textOf(number) } }));
  const parsed = parseReport(bytesOf(report(server.advance(), { findings })));
  expect(parsed.content.findings.map(({ isDeflated }) => isDeflated)).toEqual(Array(40).fill(true));

  const counter = countingWrites(server);
  expect(await new ReportStore(counter.context).store(host.id, { arrivedAt: 0 }, parsed)).toMatchObject({
    opened: 120,
  });
  expect(counter.writes).toBe(3);
  const stored = await server.database.read.finding.findMany();
  const isWhole = ({ path, evidence }) => JSON.parse(evidence).details.text === textOf(path.slice('/srv/f'.length));
  expect(stored.filter(isWhole)).toHaveLength(120);
});
