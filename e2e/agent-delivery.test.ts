import { statSync } from 'node:fs';
import { scratchRoot } from '@hierwatch/linux/testing';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { runAgent, startServer } from './support/processes.ts';

let server: Awaited<ReturnType<typeof startServer>>;
let enrolToken: string;
let viewerToken: string;

beforeAll(async () => {
  server = await startServer();
  [enrolToken, viewerToken] = [await server.createToken('enrol'), await server.createToken('viewer')];
});
afterAll(() => server.stop());

async function list(route: string) {
  const response = await fetch(`${server.url}/api/v1/${route}`, {
    headers: { authorization: `Bearer ${viewerToken}` },
  });
  return (await response.json()).items;
}

const enrol = (stateDir: string, ...args: string[]) =>
  runAgent(['enrol', '--server', server.url, '--state-dir', stateDir, ...args]);

test('a fault is reported with its name intact, and resolves once fixed', async () => {
  const root = scratchRoot().file('/etc/hostname', 'shop-1\n').directory('/srv/\xff\n', { mode: 0o777 });
  const agent = await server.enrol();
  const query = 'findings?host=shop-1&rule=world-writable-dir&status';

  expect(await agent.report(root)).toMatch(/Delivered to .*: \d+ new, 0 resolved/);
  expect(await list(`${query}=open`)).toMatchObject([{ path: '/srv/\\xff\\x0a', severity: 'high' }]);

  root.set('/srv/\xff\n', { mode: 0o755 });
  expect(await agent.report(root)).toMatch(/0 new, 1 resolved/);
  expect(await list(`${query}=open`)).toEqual([]);
  expect(await list(`${query}=resolved`)).toMatchObject([{ resolution: 'fixed' }]);
});

test('enrolling twice makes one host, whose key only its owner can read', async () => {
  const stateDir = `${scratchRoot().path}/state`;
  const before = (await list('hosts')).length;
  expect(await enrol(stateDir, '--token', enrolToken)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^Enrolled/),
  });
  expect(await enrol(stateDir, '--token', enrolToken)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^Already/),
  });
  expect(await list('hosts')).toHaveLength(before + 1);
  expect([stateDir, `${stateDir}/identity.json`].map((path) => statSync(path).mode & 0o777)).toEqual([0o700, 0o600]);
});

test.each(['utf8', 'utf16le'] as const)('a token file saved on Windows as %s works', async (encoding) => {
  const { path } = scratchRoot().file('/token', Buffer.from(`\ufeff${enrolToken}\r\n`, encoding));
  expect(await enrol(path, '--token-file', `${path}/token`)).toMatchObject({ status: 0, stderr: '' });
});

test('each way to fail names its cause', async () => {
  const { path } = scratchRoot().file('/empty');
  const failures = [
    [await enrol(path), /Give --token or --token-file/],
    [await enrol(path, '--token-file', `${path}/empty`), /is empty/],
    [await enrol(path, '--token-file', '/dev/zero'), /larger than the limit/],
    [await enrol(path, '--token', 'wrong'), /refused the request \(HTTP 401\)/],
    [await enrol(path, '--token', viewerToken), /refused the request \(HTTP 403\)/],
    [await enrol(path, '--token', enrolToken, '--server', 'example.org'), /not a server address/],
    [await runAgent(['report', '--state-dir', path]), /not enrolled/],
  ];
  for (const [result, cause] of failures)
    expect(result).toMatchObject({ status: 2, stderr: expect.stringMatching(cause) });
});
