import { randomBytes } from 'node:crypto';
import { readdirSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { needs, privateMounts, scratchRoot } from '@hierwatch/linux/testing';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { acknowledge, fakeProxy, fakeServer, privateAuthority, problem } from '../testing/fake-server.ts';
import { backOffMs, parseRetryAfter } from './back-off.ts';
import { ServerClient } from './server-client.ts';
import { AgentState } from './state.ts';

function enrolled(server: string, settings = {}, stateDir = scratchRoot().path) {
  const state = new AgentState(stateDir);
  state.writeIdentity({ server, hostId: 'host', hostKey: 'key' });
  const serverClient = new ServerClient({ stateDir, ...settings });
  const add = (id: string, padding = '') =>
    serverClient.spool.add(state.takeSequence(), id, gzipSync(JSON.stringify({ id, padding })));
  return { serverClient, add, stateDir, waiting: () => serverClient.spool.waiting().map(({ id }) => id) };
}

test('whatever goes wrong in between, each report is acknowledged or refused in order, and none is lost', async () => {
  const MISHAPS = {
    dropped: () => undefined,
    busy: () => problem(503),
    revoked: () => problem(401),
    portal: () => ({ status: 200, body: 'Welcome to the guest network' }),
    redirect: () => ({ status: 307, headers: { location: '/elsewhere' } }),
    wrongReceipt: () => acknowledge('another'),
    proxyError: () => ({ status: 400, body: 'Bad request' }),
  };
  let script = [];
  let settled = [];
  const server = await fakeServer((id) => {
    const step = script.shift() ?? 'accepted';
    if (step in MISHAPS) return MISHAPS[step]();
    settled.push(id);
    return step === 'refused' ? problem(422) : acknowledge(id);
  });
  const steps = fc.array(fc.constantFrom('accepted', 'refused', ...Object.keys(MISHAPS)), { maxLength: 12 });
  await fc.assert(
    fc.asyncProperty(steps, async (planned) => {
      [script, settled] = [[...planned], []];
      const { serverClient, add, waiting } = enrolled(server.url);
      const made = [];
      while (made.length < 4 || script.length > 0) {
        made.push(`r${made.length}`);
        add(made.at(-1));
        await serverClient.flush();
        expect([...settled, ...waiting()]).toEqual(made);
      }
      await serverClient.flush();
      expect(settled).toEqual(made);
      expect(serverClient.status()).toMatchObject({
        waiting: 0,
        refused: planned.filter((step) => step === 'refused').length,
      });
    }),
    { seed: 6, numRuns: 20 },
  );
});

test('a refused report is kept aside with the reason, and Retry-After is passed on', async () => {
  const server = await fakeServer((id) => (id === 'bad' ? problem(422) : problem(429, { 'retry-after': '90' })));
  const { serverClient, add, waiting } = enrolled(server.url);
  for (const id of ['bad', 'next', 'last']) add(id);
  expect(await serverClient.flush()).toMatchObject({ delivered: 0, retryAfterMs: 90_000 });
  expect([serverClient.spool.refusalOf('bad'), waiting()]).toEqual([
    expect.stringContaining('detail 422'),
    ['next', 'last'],
  ]);
  expect(serverClient.status().lastProblem).toContain('detail 429');
});

test('two clients at once send each report once', async () => {
  const server = await fakeServer();
  const { serverClient, add, stateDir } = enrolled(server.url);
  for (const id of ['a', 'b', 'c']) add(id);
  await Promise.all([serverClient.flush(), new ServerClient({ stateDir }).flush()]);
  expect(server.received).toEqual(['a', 'b', 'c']);
});

test('a full spool drops the oldest, never the newest, and says so', () => {
  const { serverClient, add, waiting } = enrolled('http://localhost', { spool: { maxReports: 2, maxMegabytes: 1 } });
  expect(['a', 'b', 'c'].map((id) => add(id))).toEqual([0, 0, 1]);
  expect(waiting()).toEqual(['b', 'c']);
  add('huge', randomBytes(2 ** 21).toString('base64'));
  expect([waiting(), serverClient.status().dropped]).toEqual([['huge'], 3]);
});

test('a write that a crash cut short is never sent, and is cleared away', () => {
  const { add, stateDir, waiting } = enrolled('http://localhost');
  add('a');
  writeFileSync(`${stateDir}/spool/0000000000000002-torn.json.gz.123.tmp`, 'half');
  expect(waiting()).toEqual(['a']);
  add('b');
  expect(readdirSync(`${stateDir}/spool`)).toHaveLength(2);
});

test('on a full disk nothing is half-written, and what waits is still delivered', async (context) => {
  const mount = privateMounts(context);
  const root = scratchRoot().directory('/state');
  mount(root, '/state', '-t', 'tmpfs', '-o', 'size=64k', 'none');
  const server = await fakeServer();
  const { serverClient, add } = enrolled(server.url, {}, `${root.path}/state`);
  add('a');
  expect(() => add('b', randomBytes(2 ** 17).toString('base64'))).toThrow(/no space left/);
  expect(() => root.file('/state/filler', randomBytes(2 ** 17))).toThrow(/no space left/);
  expect([(await serverClient.flush()).delivered, server.received]).toEqual([1, ['a']]);
});

async function deliverOne(server: string, settings = {}) {
  const { serverClient, add } = enrolled(server, settings);
  add('a');
  const { delivered, problem } = await serverClient.flush();
  return problem ?? delivered;
}

test('HTTPS needs the right authority and the right name, also through a proxy', async (context) => {
  needs(context, 'openssl');
  const { caFile, ...tls } = privateAuthority();
  const server = await fakeServer(acknowledge, tls);
  expect(await deliverOne(server.url, { caFile })).toBe(1);
  expect(await deliverOne(server.url)).toMatch(/name that with ca-file/);
  expect(await deliverOne(server.url, { caFile: privateAuthority().caFile })).toMatch(/Cannot reach/);
  expect(await deliverOne(`https://127.0.0.1:${server.port}`, { caFile })).toMatch(/does not match/);
  expect(await deliverOne(server.url, { caFile: caFile.replace('.pem', '.key') })).toMatch(/holds no certificate/);

  const { url, asked } = await fakeProxy(server.port);
  const proxy = url.replace('//', '//user:secret@');
  expect(await deliverOne(server.url, { caFile, proxy })).toBe(1);
  expect(asked).toEqual([`CONNECT localhost:${server.port} Basic ${btoa('user:secret')}`]);
  expect(await deliverOne(server.url, { proxy })).toMatch(/name that with ca-file/);
  expect(server.received).toHaveLength(2);
});

test('plain HTTP beyond loopback needs allow-http; the environment’s proxy is used, but not for loopback', async () => {
  const server = await fakeServer();
  const proxy = await fakeProxy(server.port);
  vi.stubEnv('http_proxy', proxy.url).stubEnv('no_proxy', '');
  onTestFinished(() => void vi.unstubAllEnvs());
  // The name is never looked up: only the proxy sees it.
  expect(await deliverOne('http://hierwatch.invalid')).toMatch(/plain HTTP.*allow-http/);
  expect(await deliverOne('http://hierwatch.invalid', { allowHttp: true })).toBe(1);
  expect(await deliverOne(server.url)).toBe(1);
  expect(proxy.asked).toEqual(['http://hierwatch.invalid/api/v1/agent/reports']);
});

test('waits double up to a limit, and are never shorter than the server asked', () => {
  for (const [wait, least] of [
    [backOffMs(1), 5000],
    [backOffMs(3), 20_000],
    [backOffMs(5000), 900_000],
    [backOffMs(1, 60_000), 60_000],
  ]) {
    expect(wait).toBeGreaterThanOrEqual(least);
    expect(wait).toBeLessThanOrEqual(least * 1.5);
  }
  expect(['7', 'Thu, 01 Jan 1970 00:01:00 GMT', 'soon'].map((header) => parseRetryAfter(header, 0))).toEqual([
    7000,
    60_000,
    undefined,
  ]);
});

test('429 and 503 keep the report and pass on Retry-After, even as a date that this host’s clock would misread', async () => {
  const byDate = { date: 'Mon, 01 Jan 2001 00:00:00 GMT', 'retry-after': 'Mon, 01 Jan 2001 00:02:00 GMT' };
  const answers = [problem(429, { 'retry-after': '30' }), problem(503, byDate)];
  const { serverClient, add, waiting } = enrolled((await fakeServer(() => answers.shift())).url);
  add('kept');
  expect([(await serverClient.flush()).retryAfterMs, (await serverClient.flush()).retryAfterMs]).toEqual([
    30_000, 120_000,
  ]);
  expect(waiting()).toEqual(['kept']);

  const waits = Array.from({ length: 200 }, () => backOffMs(1, 30_000));
  expect(Math.max(...waits) - Math.min(...waits)).toBeGreaterThan(10_000);
});
