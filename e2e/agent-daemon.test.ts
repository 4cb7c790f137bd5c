import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { needs } from '@hierwatch/linux/testing';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { agentHost, eventually } from './support/daemon.ts';
import { outputOf, run, startServer } from './support/processes.ts';

let server: Awaited<ReturnType<typeof startServer>>;
let enrolToken: string;
let operatorToken: string;

beforeAll(async () => {
  server = await startServer();
  [enrolToken, operatorToken] = [await server.createToken('enrol'), await server.createToken('operator')];
});
afterAll(() => server.stop());

const delivered = (host) => eventually(async () => (await host.status()).lastDeliveredAt).toBeTruthy();

/** Two more check-ins, which gives a wrongly started scan the time to show. */
async function settle(host) {
  for (let round = 0; round < 2; round++) {
    const before = (await host.status()).daemon.lastCheckInAt;
    await eventually(async () => (await host.status()).daemon.lastCheckInAt).not.toBe(before);
  }
  expect((await host.status()).daemon.scanning).toBe(false);
}

function isAlive(pid: string) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

test('it waits for an enrolment, scans at once, serves the result, and does not rescan after a restart', async () => {
  const host = agentHost();
  const daemon = await host.start();
  await daemon.log.waitFor(/not enrolled/);
  expect(await host.ask('POST', '/api/v1/scan')).toMatchObject({ status: 409 });
  expect(await host.ask('GET', '/api/v1/report')).toMatchObject({ status: 404 });
  expect([`${host.home}/run`, host.socket].map((path) => statSync(path).mode & 0o777)).toEqual([0o700, 0o600]);

  const hostId = await host.enrol(server.url, enrolToken);
  await delivered(host);
  expect(await host.command('status')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/Daemon: +running.*Next scan: +in [67] hours.*Waiting: +nothing.*The agent works/s),
  });
  expect(JSON.parse((await host.ask('GET', '/api/v1/report')).body)).toMatchObject({ host: { hostname: 'shop-1' } });
  expect((await host.ask('GET', '/metrics')).body.split('\n')).toEqual(
    expect.arrayContaining([
      'hierwatch_agent_findings{rule="world-writable-dir",severity="high"} 1',
      'hierwatch_agent_last_scan_success 1',
      'hierwatch_agent_spool_reports{state="waiting"} 0',
    ]),
  );
  expect(await host.refusedRun()).toMatchObject({ status: 2, stderr: expect.stringMatching(/Another daemon/) });

  expect(await daemon.stop()).toBe(0);
  expect(existsSync(host.socket)).toBe(false);
  expect(daemon.log.text().trim().split('\n').slice(1)).toEqual([
    expect.stringMatching(/^This host is not enrolled/),
    `Enrolled with ${server.url} as host ${hostId}.`,
    'Stopping on SIGTERM.',
  ]);
  const stopped = await host.command('status', '--format', 'json');
  expect([stopped.status, JSON.parse(stopped.stdout)]).toMatchObject([
    1,
    { daemon: null, enrolment: { hostId }, lastDeliveredAt: expect.any(String), problems: [{ topic: 'daemon' }] },
  ]);

  await host.start();
  await settle(host);
  expect(host.scansMade()).toBe(1);
});

test('requests during a scan queue one more, and the server’s request is served once', async () => {
  const host = agentHost();
  const hostId = await host.enrol(server.url, enrolToken);
  const release = host.holdScans();
  const daemon = await host.start();
  await eventually(daemon.children).toHaveLength(1);
  expect(await host.ask('GET', '/healthz')).toEqual({ status: 200, body: '{"status":"ok"}' });
  expect(await host.ask('POST', '/api/v1/scan')).toEqual({ status: 202, body: '{"scan":"queued"}' });
  expect(await host.command('scan-now')).toMatchObject({ status: 0, stdout: expect.stringMatching(/one more/) });
  expect(await host.ask('POST', '/api/v1/scan', '{"root":"/srv"}')).toMatchObject({ status: 400 });
  expect(await host.ask('POST', '/api/v1/scan?root=/srv')).toMatchObject({ status: 400 });
  expect(daemon.children()).toHaveLength(1);
  release();
  await eventually(host.scansMade).toBe(2);
  await settle(host);
  expect(host.scansMade()).toBe(2);

  const releaseAgain = host.holdScans();
  const asked = await fetch(`${server.url}/api/v1/hosts/${hostId}/scan-request`, {
    method: 'POST',
    headers: { authorization: `Bearer ${operatorToken}` },
  });
  expect(asked.ok).toBe(true);
  await eventually(daemon.children).toHaveLength(1);
  // The server repeats the request at each of these check-ins.
  await sleep(2000);
  releaseAgain();
  await eventually(host.scansMade).toBe(3);
  await settle(host);
  expect(host.scansMade()).toBe(3);
});

test('a scan runs at idle priority in every thread, and dies with the daemon', async (context) => {
  needs(context, 'ionice');
  const host = agentHost({ 'scan-priority': undefined });
  await host.enrol(server.url, enrolToken);
  const release = host.holdScans();
  const daemon = await host.start();
  await eventually(daemon.children).toHaveLength(1);
  const [scan] = daemon.children();
  const threads = () => readdirSync(`/proc/${scan}/task`);
  const priorityOf = (thread) => {
    const fields = readFileSync(`/proc/${thread}/stat`, 'utf8').split(') ')[1].split(' ');
    return `nice ${fields[16]}, policy ${fields[38]}`;
  };
  await eventually(() => new Set(threads().map(priorityOf))).toEqual(new Set(['nice 19, policy 5']));
  await eventually(() => outputOf(run('ionice', ['-p', ...threads()]))).toMatch(/^(idle\n?)+$/);
  expect(priorityOf(daemon.child.pid)).toBe(priorityOf(process.pid));

  await daemon.stop('SIGKILL');
  await eventually(() => isAlive(scan)).toBe(false);
  release();
});

test('a scan past its limit is stopped and shown, a bad reload changes nothing, and a good one applies', async () => {
  const host = agentHost({ 'scan-timeout': '1s' });
  await host.enrol(server.url, enrolToken);
  const release = host.holdScans();
  const daemon = await host.start();
  await daemon.log.waitFor(/The last scan failed: it took more than 1 second/);
  expect(daemon.children()).toEqual([]);
  expect((await host.ask('GET', '/metrics')).body).toContain('\nhierwatch_agent_last_scan_success 0\n');
  release();

  host.configure({ interval: 'often' });
  daemon.child.kill('SIGHUP');
  await daemon.log.waitFor(/keeps its old configuration: .*agent.toml:\d+: interval must be a duration/);
  expect(await host.status()).toMatchObject({ ok: false, problems: [{ topic: 'scan' }, { topic: 'config' }] });

  host.configure({ interval: '1s', 'scan-timeout': '1m' });
  daemon.child.kill('SIGHUP');
  await daemon.log.waitFor(/Scans work again/);
  expect(await host.status()).toMatchObject({ ok: true });
  await eventually(daemon.children).toHaveLength(1);
  expect(await daemon.stop()).toBe(0);
  expect(daemon.log.text().match(/scan failed/g)).toHaveLength(1);
});

test('TCP needs a token, which a reload replaces', async () => {
  const host = agentHost({ listen: '127.0.0.1:0' });
  expect(await host.refusedRun()).toMatchObject({ status: 2, stderr: expect.stringMatching(/listen-token-file/) });
  const [first, second] = ['a'.repeat(32), 'b'.repeat(32)];
  writeFileSync(`${host.home}/token`, `${first}\n`);
  host.configure({ 'listen-token-file': 'token' });
  const daemon = await host.start();
  const [url] = await daemon.log.waitFor(/http:\S+/);
  const statusWith = async (token, path = '/metrics') =>
    (await fetch(url + path, { headers: token ? { authorization: `Bearer ${token}` } : {} })).status;

  expect(await Promise.all([first, '', second, first.slice(1)].map((token) => statusWith(token)))).toEqual([
    200, 401, 401, 401,
  ]);
  expect(await statusWith('', '/api/v1/report')).toBe(401);
  writeFileSync(`${host.home}/token`, second);
  daemon.child.kill('SIGHUP');
  await daemon.log.waitFor(/Reread/);
  expect([await statusWith(first), await statusWith(second)]).toEqual([401, 200]);
});

test('it takes neither a live socket nor a file of the socket’s name', async () => {
  const [owner, other] = [agentHost(), agentHost()];
  await owner.start();
  const runOn = (socket) => other.refusedRun('--socket', socket);
  expect(await runOn(owner.socket)).toMatchObject({ status: 2, stderr: expect.stringMatching(/another process/) });
  expect(await owner.ask('GET', '/healthz')).toMatchObject({ status: 200 });
  writeFileSync(`${other.home}/notes`, 'kept');
  expect(await runOn(`${other.home}/notes`)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/not a socket/),
  });
  expect(readFileSync(`${other.home}/notes`, 'utf8')).toBe('kept');
});
