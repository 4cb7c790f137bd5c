// What an admin meets after the installation, with real processes.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { needs, scratchRoot } from '@hierwatch/linux/testing';
import koffi from 'koffi';
import { expect, onTestFinished, test } from 'vitest';
import { agentHost, eventually } from './support/daemon.ts';
import {
  AGENT,
  cleanEnvironment,
  outputOf,
  runAgent,
  runServerCommand,
  SERVER,
  startServer,
  watchOutput,
} from './support/processes.ts';
import { freePort, startNginx } from './support/web-proxy.ts';

async function running(options = {}) {
  const server = await startServer(options);
  onTestFinished(() => server.stop());
  const headers = { authorization: `Bearer ${await server.createToken('admin')}` };
  return { ...server, get: async (path: string) => (await fetch(`${server.url}/api/v1/${path}`, { headers })).json() };
}

/** Listens as systemd does. Returns a function that takes the next message, if one has come. */
function notifySocket(path: string) {
  const libc = koffi.load('libc.so.6');
  const socket = libc.func('int socket(int, int, int)')(1, 2, 0);
  onTestFinished(() => closeSync(socket));
  const address = Buffer.concat([Buffer.from([1, 0]), Buffer.from(path.replace(/^@/, '\0'))]);
  expect(libc.func('int bind(int, void *, int)')(socket, address, address.length)).toBe(0);
  const [receive, buffer] = [libc.func('long recv(int, void *, size_t, int)'), Buffer.alloc(100)];
  return () => buffer.toString('utf8', 0, Math.max(0, receive(socket, buffer, buffer.length, 0x40)));
}

const isCatchingHangUp = (pid: number) =>
  /^SigCgt:\s+\w*[13579bdf]$/m.test(readFileSync(`/proc/${pid}/status`, 'utf8'));

test.each([
  ['server', 'a path'],
  ['server', 'an abstract name'],
  ['agent', 'a path'],
  ['agent', 'an abstract name'],
])('the %s says READY=1 to %s, and outlives SIGHUP from its first moments on', async (program, kind) => {
  const home = scratchRoot().path;
  const NOTIFY_SOCKET = `${kind === 'a path' ? '' : '@'}${home}/notify`;
  const receive = notifySocket(NOTIFY_SOCKET);
  const args =
    program === 'server'
      ? [SERVER, 'start', '--data-dir', home, '--port', '0']
      : [AGENT, 'run', '--root', home, '--state-dir', home, '--socket', `${home}/agent.sock`];
  const child = spawn(process.execPath, args, { env: cleanEnvironment({ NOTIFY_SOCKET }) });
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = watchOutput(child);
  await expect.poll(() => isCatchingHangUp(child.pid), { interval: 2, timeout: 20_000 }).toBe(true);
  const hangUps = setInterval(() => child.kill('SIGHUP'), 20);
  onTestFinished(() => clearInterval(hangUps));
  await eventually(receive).toBe('READY=1');
  await output.waitFor(/listening on/i);
  clearInterval(hangUps);
  child.kill('SIGTERM');
  expect(await once(child, 'close')).toEqual([0, null]);
  expect(output.text()).toContain('Stopping on SIGTERM');
});

test('under systemd, a warning and a failure to start carry their priority', async () => {
  const env = { JOURNAL_STREAM: '8:1' };
  expect((await runServerCommand(['start', '--port', 'x'], { env })).stderr).toMatch(/^<3>hierwatch-server: --port/);
  expect((await runAgent(['run', '--config', '/nonexistent'], { env })).stderr).toMatch(/^<3>hierwatch-agent: /);
  const server = await running({ env });
  await fetch(`${server.url}/api/v1/hosts`, { headers: { authorization: 'Bearer hwt_old' } });
  await eventually(server.output.text).toMatch(/^<4>\{.*does not know the token/m);
});

test('a mistyped data directory is refused by commands that need data, and named by one that makes it', async () => {
  const typo = `${scratchRoot().path}/typo`;
  const commands = [
    'host list',
    'user list',
    'token list',
    'report list',
    'policy list',
    'host retire a',
    'token revoke a',
  ];
  for (const command of commands) {
    const outcome = await runServerCommand([...command.split(' '), '--data-dir', typo]);
    expect(outcome, command).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(/typo.*no data there/),
    });
  }
  expect(existsSync(typo)).toBe(false);
  const create = () => runServerCommand(['token', 'create', '--role', 'viewer', '--data-dir', typo]);
  expect((await create()).stderr).toBe(`Creating a new, empty database in ${typo}/hierwatch.db\n`);
  expect((await create()).stderr).toBe('');
});

test('a policy can come from standard input', async () => {
  const home = scratchRoot().file('/p.toml', 'name = "pay"\nbenchmarks = ["cis-l1"]\n');
  expect(
    home.shell(`'${process.execPath}' '${SERVER}' policy apply - --config /dev/null --data-dir data < p.toml 2>&1`),
  ).toContain('pay is now at version 1');
});

test('several hosts retire by name, or none if a name is wrong or ambiguous', async () => {
  const server = await running();
  for (const name of ['a', 'b', 'twin', 'twin']) {
    await (await server.enrol()).report(scratchRoot().file('/etc/hostname', `${name}\n`));
  }
  await expect(server.command('host', 'retire', 'a', 'typo')).rejects.toThrow('no host with the id or name "typo"');
  await expect(server.command('host', 'retire', 'a', 'twin')).rejects.toThrow('2 hosts are called "twin"');
  const { items } = await server.get('hosts?sort=name');
  expect(items).toHaveLength(4);
  await server.command('host', 'retire', 'a', 'b', items[2].id);
  expect((await server.get('hosts')).items).toMatchObject([{ id: items[3].id }]);
});

test('rotate-key ends the old key, and the running daemon goes on as the same host', async () => {
  const server = await running();
  const host = agentHost();
  const id = await host.enrol(server.url, await server.createToken('enrol'));
  await host.start();
  await eventually(async () => (await server.get('scans')).items.length).toBe(1);
  const { hostKey } = JSON.parse(readFileSync(`${host.stateDir}/identity.json`, 'utf8'));
  await outputOf(runAgent(['rotate-key', '--state-dir', host.stateDir]));
  const withOldKey = { method: 'POST', headers: { authorization: `Bearer ${hostKey}` } };
  expect((await fetch(`${server.url}/api/v1/agent/policies`, withOldKey)).status).toBe(401);
  await host.command('scan-now');
  await eventually(async () => (await server.get(`scans?host=${id}`)).items.length).toBe(2);
});

test('after a restore, a lost host is listed and a fresh token enrols it, but a revoked host stays out', async () => {
  const [dataDir, port] = [scratchRoot().path, await freePort()];
  const first = await running({ dataDir, port });
  const token = await first.createToken('enrol');
  const [revoked, lost] = [agentHost(), agentHost()];
  await first.command('host', 'revoke-key', await revoked.enrol(first.url, token));
  await first.command('backup', `${lost.home}/backup.db`);
  await lost.enrol(first.url, token);
  await first.stop();
  await first.command('restore', '--replace', `${lost.home}/backup.db`);

  const server = await running({ dataDir, port });
  expect((await server.get('audit-log?action=database')).items).toMatchObject([{ action: 'database.restore' }]);
  writeFileSync(`${revoked.home}/enrol-token`, token);
  const logs = [(await revoked.start()).log, (await lost.start()).log];
  await logs[0].waitFor(/key was revoked/);
  await logs[1].waitFor(/Put a fresh enrolment token in/);
  expect(await server.command('host', 'list')).toMatch(/does not know.*\n.*\n\S+ +127\.0\.0\.1 /);

  writeFileSync(`${lost.home}/enrol-token`, token);
  await eventually(async () => (await server.get('scans')).items.length).toBeGreaterThan(0);
  expect((await server.get('unknown-hosts')).items).toEqual([]);
  await eventually(async () => (await lost.status()).problems).toEqual([]);
  expect([revoked, lost].map(({ home }) => existsSync(`${home}/enrol-token`))).toEqual([true, false]);
});

test('a report over nginx’s limit is kept, explained on both sides, and delivered once the limit is raised', async (context) => {
  needs(context, 'nginx');
  const [server, port] = [await running(), await freePort()];
  const site = (limit: string) =>
    `server { listen 127.0.0.1:${port}; ${limit} location /hierwatch/ { proxy_pass ${server.url}/; } }`;
  const replaceSite = await startNginx(site(''), port);
  const host = agentHost();
  const id = await host.enrol(`http://127.0.0.1:${port}/hierwatch`, await server.createToken('enrol'));
  // Labels that do not compress make a report of over 1 MB.
  const settings = scratchRoot().file('/agent.toml', '');
  for (let file = 0; file < 9; file++) {
    const labels = Array.from(
      { length: 1000 },
      (_, each) => `l${file}-${each} = "${randomBytes(150).toString('base64')}"`,
    );
    settings.file(`/agent.toml.d/${file}.toml`, ['[labels]', ...labels].join('\n'));
  }
  const flags = ['--state-dir', host.stateDir, '--config', `${settings.path}/agent.toml`, '--root', settings.path];
  const cause = /A proxy in front of \S+ refused a report of 1\.\d MB .*client_max_body_size/;
  expect(await runAgent(['report', ...flags])).toMatchObject({ status: 2, stderr: expect.stringMatching(cause) });

  const daemon = await host.start();
  await daemon.log.waitFor(cause);
  await eventually(async () => (await server.get(`hosts/${id}`)).agent?.deliveryError).toMatch(cause);
  await replaceSite(site('client_max_body_size 8m;'));
  await eventually(async () => (await host.status()).spool).toEqual({ waiting: 0, refused: 0, dropped: 0 });
  expect((await server.get('scans')).items).toHaveLength(2);
});
