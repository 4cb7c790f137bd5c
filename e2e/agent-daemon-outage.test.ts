import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { REPORT_ROUTE } from '@hierwatch/contracts';
import { scratchRoot } from '@hierwatch/linux/testing';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { agentHost, eventually } from './support/daemon.ts';
import { startServer } from './support/processes.ts';

/** Stands before the real server, and notes what became of each report. With no server behind it, it hangs up. */
async function startRelay(upstream: () => string | undefined) {
  const relay = { url: '', receipts: [], reportTimes: [], busy: false };
  const listener = createServer(async (request, response) => {
    try {
      const body = await buffer(request);
      const isReport = request.url === REPORT_ROUTE;
      if (isReport) relay.reportTimes.push(performance.now());
      if (isReport && relay.busy) return response.writeHead(503, { 'retry-after': '3' }).end();
      const { host: _host, connection: _connection, ...headers } = request.headers;
      const answer = await fetch(new URL(request.url, upstream()), { method: 'POST', headers, body });
      const content = await answer.json();
      if (isReport) relay.receipts.push({ ...content, sequence: JSON.parse(gunzipSync(body)).sequence });
      response.writeHead(answer.status, { 'content-type': 'application/json' }).end(JSON.stringify(content));
    } catch {
      response.destroy();
    }
  }).listen(0, '127.0.0.1');
  await once(listener, 'listening');
  onTestFinished(() => {
    listener.close().closeAllConnections();
  });
  relay.url = `http://127.0.0.1:${listener.address().port}`;
  return relay;
}

test('with the server down for several scans and the agent killed in between, every report arrives once, in order', async () => {
  const dataDir = `${scratchRoot().path}/data`;
  let own = await startServer({ dataDir });
  onTestFinished(() => own?.stop());
  const relay = await startRelay(() => own?.url);
  const host = agentHost({ interval: '1s' });
  await host.enrol(relay.url, await own.createToken('enrol'));
  await own.stop('SIGKILL');
  own = undefined;

  const first = await host.start();
  await eventually(() => host.spooled().length).toBeGreaterThanOrEqual(2);
  await eventually(first.children).toHaveLength(1);
  await first.stop('SIGKILL');
  expect(first.log.text().match(/Cannot reach/g)).toHaveLength(1);
  expect(existsSync(host.socket)).toBe(true);

  const second = await host.start();
  await eventually(() => host.spooled().length).toBeGreaterThanOrEqual(4);
  expect(await host.status()).toMatchObject({ ok: false, lastDeliveredAt: null });
  host.configure({ interval: '1h' });
  second.child.kill('SIGHUP');
  await second.log.waitFor(/Reread/);
  await eventually(async () => (await host.status()).daemon.scanning).toBe(false);
  const made = host.spooled().map((name) => /^0*(\d+)-(.+)\.json/.exec(name));

  own = await startServer({ dataDir });
  await eventually(host.status).toMatchObject({ ok: true, spool: { waiting: 0, refused: 0, dropped: 0 } });
  expect(relay.receipts).toMatchObject(
    made.map(([, sequence, reportId]) => ({ reportId, sequence: Number(sequence), outcome: 'applied' })),
  );
  expect(relay.receipts[0].sequence).toBe(1);
});

let server: Awaited<ReturnType<typeof startServer>>;
beforeAll(async () => {
  server = await startServer();
});
afterAll(() => server.stop());

test('it enrols from a token file once the server is up, deletes the file, and honours Retry-After', async () => {
  let isUp = false;
  const relay = await startRelay(() => (isUp ? server.url : undefined));
  const host = agentHost({ server: relay.url });
  const token = await server.createToken('enrol');
  writeFileSync(`${host.home}/enrol-token`, `${token}\n`);
  const daemon = await host.start();
  await daemon.log.waitFor(/Cannot enrol yet/);
  expect((await host.status()).problems).toEqual([{ topic: 'enrolment', message: expect.stringMatching(/reach/) }]);
  expect(existsSync(`${host.home}/enrol-token`)).toBe(true);

  relay.busy = true;
  isUp = true;
  await eventually(() => relay.reportTimes).toHaveLength(1);
  expect(existsSync(`${host.home}/enrol-token`)).toBe(false);
  await daemon.log.waitFor(/503/);
  relay.busy = false;
  // A reload cuts the agent's own back-off short, but not the server's.
  daemon.child.kill('SIGHUP');
  await eventually(() => relay.receipts).toMatchObject([{ outcome: 'applied' }]);
  expect(relay.reportTimes[1] - relay.reportTimes[0]).toBeGreaterThanOrEqual(3000);
  expect(daemon.log.text()).not.toContain(token);
});
