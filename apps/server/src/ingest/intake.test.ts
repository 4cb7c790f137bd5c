import { once } from 'node:events';
import { connect } from 'node:net';
import { gzipSync } from 'node:zlib';
import { REPORT_ROUTE } from '@hierwatch/contracts';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { deferred } from '../platform/deferred.ts';
import { WeightedSemaphore } from '../platform/weighted-semaphore.ts';
import { report } from '../testing/reports.ts';
import { bearer, testServer } from '../testing/test-server.ts';
import { INTAKE_LIMITS } from './intake.ts';

const { callsOfOneHost, smallReports, smallBytes, largeBytes } = INTAKE_LIMITS;
const TIMEOUTS = { timeout: 60_000 };

async function listeningServer() {
  const server = await testServer();
  await server.app.listen({ host: '127.0.0.1', port: 0 });
  let read = 0;
  server.app.server.on('request', (request) => request.once('end', () => (read += 1)));

  /** Sends the headers of an upload, and of its body only what is given. */
  async function begin(key: string, length: number, body = '') {
    const socket = connect(server.app.server.address().port, '127.0.0.1');
    onTestFinished(() => void socket.destroy());
    await once(socket, 'connect');
    const headers = `Authorization: Bearer ${key}\r\nContent-Type: application/json\r\nContent-Length: ${length}`;
    socket.write(`POST ${REPORT_ROUTE} HTTP/1.1\r\nHost: localhost\r\n${headers}\r\n\r\n${body}`);
    return socket;
  }

  async function callsInHand() {
    const { body } = await server.app.inject({ url: '/metrics', headers: bearer(server.viewerToken) });
    return Number(/^hierwatch_agent_calls (\d+)$/m.exec(body)[1]);
  }

  const next = () => gzipSync(JSON.stringify(report(server.advance())));
  return { ...server, begin, callsInHand, next, bodiesRead: () => read };
}

function expectTurnedAway(response, status: number) {
  expect(response.json()).toMatchObject({ status, detail: expect.stringContaining('Try again later') });
  expect(Number(response.headers['retry-after'])).toBeGreaterThanOrEqual(5);
}

test("one host's stalled uploads turn away that host alone, until they hang up", async () => {
  const server = await listeningServer();
  const [greedy, other] = [await server.enrol(), await server.enrol()];
  const sockets = await Promise.all(Array.from({ length: callsOfOneHost }, () => server.begin(greedy.key, 100)));
  await expect.poll(server.callsInHand, TIMEOUTS).toBe(callsOfOneHost);
  expectTurnedAway(await greedy.upload(server.next()), 429);
  await other.scan();
  for (const socket of sockets) socket.destroy();
  await expect.poll(server.callsInHand, TIMEOUTS).toBe(0);
  await greedy.scan();
});

test('large uploads keep out other large ones, but no small one', async () => {
  const server = await listeningServer();
  const [slow, other] = [await server.enrol(), await server.enrol()];
  const large = () => {
    const padded = JSON.stringify(report(server.advance())) + ' '.repeat(smallBytes);
    return other.upload(Buffer.from(padded), { 'content-encoding': 'identity' });
  };
  const socket = await server.begin(slow.key, largeBytes);
  await expect.poll(server.callsInHand, TIMEOUTS).toBe(1);
  expectTurnedAway(await large(), 503);
  await other.scan();
  socket.destroy();
  await expect.poll(server.callsInHand, TIMEOUTS).toBe(0);
  expect((await large()).statusCode).toBe(200);
});

test('while the database is held up, only so many reports are taken, also from callers that hang up', async () => {
  const server = await listeningServer();
  const hosts = [];
  while (hosts.length <= smallReports / callsOfOneHost) hosts.push(await server.enrol());
  const [late, ...early] = hosts;
  const held = deferred();
  onTestFinished(() => held.resolve());
  const holding = server.database.write(() => held.promise);

  const sockets = [];
  for (const { key } of early) {
    for (let call = 0; call < callsOfOneHost; call += 1) {
      const json = JSON.stringify(report(server.advance()));
      sockets.push(await server.begin(key, json.length, json));
    }
  }
  await expect.poll(server.bodiesRead, TIMEOUTS).toBe(smallReports);
  for (const socket of sockets) socket.destroy();
  await expect
    .poll(() => new Promise((done) => server.app.server.getConnections((_, count) => done(count))), TIMEOUTS)
    .toBe(0);
  expectTurnedAway(await late.upload(server.next()), 503);
  expect((await server.request('hosts')).statusCode).toBe(200);

  held.resolve();
  await holding;
  await expect.poll(server.callsInHand, TIMEOUTS).toBe(0);
  expect(await server.database.read.scan.count()).toBe(smallReports);
  await late.scan();
});

test('gzip whose last bytes understate its size is still read whole', async () => {
  const server = await testServer();
  const host = await server.enrol();
  const twoMembers = Buffer.concat([gzipSync(JSON.stringify(report(server.advance()))), gzipSync('\n')]);
  expect((await host.upload(twoMembers)).json()).toMatchObject({ outcome: 'applied' });
});

test('a semaphore runs all work in order, and passes its total only for work that runs alone', async () => {
  const jobs = fc.array(fc.record({ size: fc.integer({ min: 1, max: 14 }), turns: fc.nat(3), fails: fc.boolean() }));
  const property = fc.asyncProperty(jobs, async (each) => {
    const semaphore = new WeightedSemaphore(10);
    const [started, running] = [[], new Set()];
    let overspent = false;
    await Promise.allSettled(
      each.map((job, index) =>
        semaphore.run(job.size, async () => {
          started.push(index);
          running.add(index);
          overspent ||= running.size > 1 && [...running].reduce((sum, at) => sum + each[at].size, 0) > 10;
          for (let turn = 0; turn < job.turns; turn += 1) await new Promise(setImmediate);
          running.delete(index);
          if (job.fails) throw new Error('on purpose');
        }),
      ),
    );
    expect([started, overspent]).toEqual([each.map((_job, index) => index), false]);
  });
  await fc.assert(property, { seed: 8 });
});
