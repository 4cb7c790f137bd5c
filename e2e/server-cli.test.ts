import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { finding, report } from '../apps/server/src/testing/reports.ts';
import { scratchDirectory } from '../apps/server/src/testing/scratch.ts';

const BIN = join(import.meta.dirname, '../apps/server/bin/hierwatch-server.js');

function launch(home, args, bin = BIN) {
  const child = spawn(process.execPath, [bin, ...args], { env: { HOME: home }, cwd: home });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].on('data', (chunk) => {
      output[stream] += chunk;
    });
  }
  const ended = once(child, 'close').then(([code]) => ({ code, ...output }));
  const stop = (signal) => {
    child.kill(signal);
    return ended;
  };
  onTestFinished(() => stop('SIGKILL'));
  return { output, ended, stop };
}

const run = (home, ...args) => launch(home, args).ended;

async function createToken(home, role, ...args) {
  const result = await run(home, 'token', 'create', '--role', role, ...args);
  expect(result).toEqual({
    code: 0,
    stdout: expect.stringMatching(/^hwt_[\w-]{43}\n$/),
    stderr: expect.stringMatching(/^(Creating a new, empty database in \S+\n)?$/),
  });
  return result.stdout.trim();
}

async function start(home, ...args) {
  const server = launch(home, ['start', '--port', '0', ...args]);
  const listening = /^Listening on (http:\/\/127\.0\.0\.1:\d+)$/m;
  await vi.waitFor(() => expect(server.output.stdout, server.output.stderr).toMatch(listening), { timeout: 60_000 });
  const url = listening.exec(server.output.stdout)[1];
  const call = (path, token, body, headers = {}) =>
    fetch(`${url}/api/v1/${path}`, {
      method: body ? 'POST' : 'GET',
      body,
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json', ...headers },
    });
  const redeem = (link) => call('session/link', '', JSON.stringify({ token: link.trim().split('#')[1] }));
  return { ...server, url, call, redeem };
}

test('an acknowledged report outlives a kill, tokens change while it runs, and no secret is logged', async () => {
  const home = scratchDirectory();
  const enrolToken = await createToken(home, 'enrol');
  const first = await start(home, '--log-level', 'debug');
  const viewerToken = await createToken(home, 'viewer', '--name', 'wall display', '--expires-in', '1d');
  const { hostKey } = await (await first.call('agent/enrol', enrolToken, '{"host":{"hostname":"web-1"}}')).json();
  const body = gzipSync(JSON.stringify(report(new Date(), { findings: [finding('/srv/a')] })));
  expect((await first.call('agent/reports', hostKey, body, { 'content-encoding': 'gzip' })).status).toBe(200);
  const { stderr } = await first.stop('SIGKILL');
  expect(stderr).toContain('/api/v1/agent/reports');
  expect(stderr).not.toMatch(/hw[tksl]_/);

  const second = await start(home);
  expect((await (await second.call('findings', viewerToken)).json()).items).toMatchObject([{ path: '/srv/a' }]);
  expect(await (await second.call('nothing', viewerToken)).json()).toMatchObject({ status: 404 });
  const { stdout } = await run(home, 'token', 'list');
  expect(stdout).not.toContain('hwt_');
  const [, id] = /^(\w+) +viewer +active .*Z +wall display$/m.exec(stdout);
  expect(await run(home, 'token', 'revoke', id)).toMatchObject({ code: 0 });
  expect((await second.call('findings', viewerToken)).status).toBe(401);
  expect(await second.stop('SIGTERM')).toMatchObject({ code: 0 });
});

test('start prints a link until an admin has signed in, and sign-in-link prints one at any time', async () => {
  const home = scratchDirectory();
  const first = await start(home);
  const link = first.output.stdout.split('\n').find((line) => line.startsWith(`${first.url}/sign-in/link#`));
  expect((await first.redeem(link)).status).toBe(200);
  expect(await first.stop('SIGINT')).toMatchObject({ code: 0 });

  const second = await start(home);
  expect(second.output.stdout).toBe(`Listening on ${second.url}\n`);
  const { stdout } = await run(home, 'sign-in-link', '--user', 'admin', '--url', `${second.url}/`);
  expect(stdout).toMatch(new RegExp(`^${second.url}/sign-in/link#hwl_\\S+\n$`));
  expect((await second.redeem(stdout)).status).toBe(200);

  const clash = await run(home, 'start', '--port', new URL(second.url).port);
  expect(clash).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining('already in use') });
});

test('processes that meet an empty directory together all succeed', async () => {
  const home = scratchDirectory();
  await Promise.all(Array.from({ length: 5 }, () => createToken(home, 'viewer', '--data-dir', 'data')));
  expect((await run(home, 'token', 'list', '--data-dir', 'data')).stdout.match(/viewer/g)).toHaveLength(5);
});

test.each([
  [['token', 'create', '--role', 'root'], /enrol, viewer, operator, admin/],
  [['token', 'create', '--role', 'admin', '--expires-in', 'soon'], /such as 30m/],
  [['token', 'revoke', 'none'], /no token with that id/],
  [['start', '--port', 'http'], /--port must be a whole number/],
  [['sign-in-link', '--user', 'nobody'], /no user named "nobody"/],
])('%j fails with one plain line', async (args, cause) => {
  const home = scratchDirectory();
  await createToken(home, 'viewer');
  const { code, stdout, stderr } = await run(home, ...args);
  expect({ code, stdout, lines: stderr.trim().split('\n') }).toEqual({
    code: 1,
    stdout: '',
    lines: [expect.stringMatching(cause)],
  });
});

test('the executable says so when there is no build', async () => {
  const home = scratchDirectory();
  const copy = join(home, 'bin/hierwatch-server.mjs');
  cpSync(BIN, copy);
  expect(await launch(home, ['start'], copy).ended).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('npm run build'),
  });
});

test('users are created, listed and reset while it runs, and it starts without an admin', async () => {
  const home = scratchDirectory();
  const created = await run(home, 'user', 'create', 'kim', '--role', 'operator');
  const server = await start(home);
  expect(server.output.stdout).toContain('there is no local admin');
  const cookie = (await server.redeem(created.stdout)).headers.get('set-cookie').split(';')[0];
  const status = async () => (await fetch(`${server.url}/api/v1/session`, { headers: { cookie } })).status;
  expect(await status()).toBe(200);

  const reset = await run(home, 'user', 'reset-password', 'kim');
  expect(await status()).toBe(401);
  expect((await (await server.redeem(reset.stdout)).json()).user).toMatchObject({ username: 'kim', role: 'operator' });
  expect((await run(home, 'user', 'list')).stdout).toMatch(/^kim +operator +active +link +\d/m);
  expect(await run(home, 'user', 'reset-password', 'lee')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no user named "lee"'),
  });

  const { items } = await (await server.call('audit-log?actor=command+line', await createToken(home, 'admin'))).json();
  expect(items.map(({ action }) => action)).toEqual(['token.create', 'password.reset', 'user.create']);
});
