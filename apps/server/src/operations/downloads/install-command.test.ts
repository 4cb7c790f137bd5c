import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { rootCertificates } from 'node:tls';
import { parse } from 'smol-toml';
import { expect, test } from 'vitest';
import { createToken } from '../../access/auth/tokens.ts';
import { HOUR } from '../../platform/time.ts';
import { scratchDirectory } from '../../testing/scratch.ts';
import { bearer, testServer } from '../../testing/test-server.ts';
import { installCommand } from './install-command.ts';

const DEB = 'hierwatch-agent_0.10.0_amd64.deb';
const RPM = 'hierwatch-agent-0.10.0-1.aarch64.rpm';
const OLDER = ['hierwatch-agent_0.10.0~rc1_amd64.deb', 'hierwatch-agent_0.9.0_amd64.deb'];

const DEBIAN = {
  id: 'echo 0',
  sleep: ':',
  dpkg: 'case $1 in -s) ;; --print*) echo amd64;; *) cat "$3" >installed;; esac',
  systemctl: '[ $1 != restart ] || mv etc/enrol-token used-token',
};
const FEDORA = { dpkg: 'exit 1', uname: 'echo aarch64', rpm: 'cat "$4" >installed' };

async function setUp() {
  const packagesDir = scratchDirectory();
  for (const name of [DEB, RPM, ...OLDER, 'notes.txt']) writeFileSync(join(packagesDir, name), name);
  const server = await testServer({ packagesDir });
  const home = scratchDirectory();
  for (const name of ['bin', 'tmp']) mkdirSync(join(home, name));

  /** The real sh, curl and sha256sum, with stand-ins for what would change this machine. */
  async function run(tools = {}, overrides = {}) {
    for (const [name, script] of Object.entries({ ...DEBIAN, ...tools })) {
      writeFileSync(join(home, 'bin', name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
    }
    const url = await server.app.listen({ host: '127.0.0.1', port: 0 });
    const { items: packages } = await server.get('agent-packages');
    const configDirectory = join(home, 'etc');
    const command = installCommand({ url, token: server.enrolToken, packages, configDirectory, ...overrides });
    expect(command).not.toMatch(/[\n!]/);
    const env = { PATH: `${home}/bin:${process.env.PATH}`, TMPDIR: join(home, 'tmp') };
    const result = await new Promise((resolve) =>
      execFile('sh', ['-c', command], { cwd: home, env }, (error, _stdout, stderr) => resolve({ ok: !error, stderr })),
    );
    expect(readdirSync(env.TMPDIR)).toEqual([]);
    return { ...result, url };
  }
  return { server, home, run, read: (path) => readFileSync(join(home, path), 'utf8') };
}

test.each([
  [DEB, {}],
  [RPM, FEDORA],
])('the command installs %s and enrols', async (name, tools) => {
  const { server, home, run, read } = await setUp();
  const { url, ...result } = await run(tools);
  expect(result).toEqual({ ok: true, stderr: '' });
  expect(read('installed')).toBe(name);
  expect(parse(read('etc/agent.toml.d/50-server.toml'))).toEqual({ server: url, 'accept-policy': true });
  expect(read('used-token')).toBe(`${server.enrolToken}\n`);
  expect(statSync(join(home, 'used-token')).mode & 0o777).toBe(0o600);
});

const tampered = [{ name: DEB, format: 'deb', architecture: 'amd64', sha256: '0'.repeat(64) }];

test.each([
  ['as root', { id: 'echo 1000' }, {}],
  ['no package for rpm-s390x', { ...FEDORA, uname: 'echo s390x' }, {}],
  ['401', {}, { token: 'hwt_wrong' }],
  ['wrong checksum', {}, { packages: tampered }],
  ['disk full', { ...FEDORA, rpm: 'echo disk full >&2; exit 1' }, {}],
])('it stops at "%s", and leaves nothing', async (message, tools, overrides) => {
  const { home, run } = await setUp();
  expect(await run(tools, overrides)).toMatchObject({ ok: false, stderr: expect.stringContaining(message) });
  expect(readdirSync(home).sort()).toEqual(['bin', 'tmp']);
});

test('it fails when the agent does not enrol', async () => {
  const { run } = await setUp();
  expect(await run({ systemctl: ':' })).toMatchObject({ ok: false, stderr: expect.stringContaining('not used') });
});

test('an odd URL stays text, and the CA and plain HTTP reach the drop-in', async () => {
  const { home, run, read } = await setUp();
  const url = `http://a'$(id)"b`;
  const curl = `while [ "$1" != -o ]; do shift; done; printf %s ${DEB} >"$2"; printf %s "$3" >asked`;
  expect(await run({ curl }, { url, caCertificate: rootCertificates[0] })).toMatchObject({ ok: true });
  expect(read('asked')).toBe(`${url}/api/v1/agent-packages/${DEB}`);
  const settings = parse(read('etc/agent.toml.d/50-server.toml'));
  expect(settings).toEqual({
    server: url,
    'accept-policy': true,
    'allow-http': true,
    'ca-file': join(home, 'etc/server-ca.pem'),
  });
  expect(read('etc/server-ca.pem').trim()).toBe(rootCertificates[0].trim());
  expect(existsSync(join(home, 'used-token'))).toBe(true);
});

test("an admin's command holds a token that downloads packages, and only those, until it expires", async () => {
  const { server } = await setUp();
  const admin = bearer(await createToken(server, { role: 'admin' }));
  const make = (payload) =>
    server.app.inject({ method: 'POST', url: '/api/v1/enrolment-commands', headers: admin, payload });
  const url = 'https://hierwatch.example.com';
  const caCertificate = `-----BEGIN PRIVATE KEY-----\nsecret\n-----END PRIVATE KEY-----\n${rootCertificates[0]}`;
  const { command } = (await make({ url, expiresInMinutes: 60, caCertificate })).json();
  expect(command).not.toContain('secret');
  expect((await make({ url, caCertificate: 'junk' })).json().detail).toContain('no certificate');
  expect((await make(undefined)).json().warnings).toEqual([expect.stringContaining('Only this machine')]);

  const headers = bearer(/hwt_[\w-]+/.exec(command)[0]);
  const download = (name) => server.app.inject({ url: `/api/v1/agent-packages/${name}`, headers });
  expect((await download(DEB)).body).toBe(DEB);
  for (const name of ['notes.txt', `..%2F${DEB}`]) expect((await download(name)).statusCode).toBe(404);
  server.advance(HOUR);
  expect((await download(DEB)).statusCode).toBe(401);
});
