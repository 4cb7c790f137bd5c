import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { scratchDirectory } from '../apps/server/src/testing/scratch.ts';
import { hostMaker } from './browser/support/hosts.ts';
import { runServerCommand, startServer } from './support/processes.ts';

function selfSigned() {
  const directory = scratchDirectory();
  const [cert, key] = [join(directory, 'cert.pem'), join(directory, 'key.pem')];
  const request = 'req -x509 -nodes -newkey ed25519 -subj /CN=test -addext subjectAltName=IP:127.0.0.1'.split(' ');
  execFileSync('openssl', [...request, '-out', cert, '-keyout', key], { stdio: 'ignore' });
  return { cert, key, ca: readFileSync(cert) };
}

async function post(url, { ca, localAddress = undefined, headers = {} }, body) {
  const options = {
    method: 'POST',
    ca,
    localAddress,
    agent: false,
    headers: { 'content-type': 'application/json', ...headers },
  };
  const [response] = await once(https.request(url, options).end(JSON.stringify(body)), 'response');
  return {
    status: response.statusCode,
    headers: response.headers,
    body: JSON.parse(Buffer.concat(await response.toArray())),
  };
}

async function started(env) {
  const server = await startServer({ env });
  onTestFinished(() => server.stop());
  return server;
}

test('it serves TLS with a secure cookie, and SIGHUP takes a renewed certificate but not a broken one', async () => {
  const [first, second] = [selfSigned(), selfSigned()];
  const server = await started({ HIERWATCH_TLS_CERT: first.cert, HIERWATCH_TLS_KEY: first.key });
  const [, token] = await server.output.waitFor(/https:\S+(hwl_[\w-]+)/);
  const signIn = (trust) =>
    post(`${server.url}/api/v1/session/link`, { ...trust, headers: { origin: server.url } }, { token });

  copyFileSync(second.cert, first.cert);
  server.child.kill('SIGHUP');
  await server.output.waitFor(/keeping the old certificate: tls-key \S+ is not the key/);
  expect((await signIn(first)).headers['set-cookie'][0]).toContain('Secure');

  copyFileSync(second.key, first.key);
  server.child.kill('SIGHUP');
  await server.output.waitFor(/Reloaded/);
  expect((await signIn(second)).status).toBe(401);
  await expect(signIn(first)).rejects.toThrow(/certificate/);
});

test('bad TLS settings are named', async () => {
  const { cert, key } = selfSigned();
  const start = async (...args) =>
    (await runServerCommand(['start', '--data-dir', scratchDirectory(), '--port', '0', ...args])).stderr;
  expect(await start('--tls-cert', cert)).toContain('--tls-cert needs tls-key');
  expect(await start('--tls-cert', key, '--tls-key', cert)).toContain(`${key} is not a PEM certificate`);
});

test('behind a trusted proxy, the client has its own address, scheme and host', async () => {
  const packages = scratchDirectory();
  writeFileSync(join(packages, 'hierwatch-agent_0.1.0_amd64.deb'), '');
  const server = await started({ HIERWATCH_TRUST_PROXY: '127.0.0.1', HIERWATCH_PACKAGES_DIR: packages });
  const { ca, key } = selfSigned();
  const proxy = https.createServer({ cert: ca, key: readFileSync(key) }, (request, response) => {
    const { host, ...rest } = request.headers;
    const headers = {
      ...rest,
      'x-forwarded-for': request.socket.remoteAddress,
      'x-forwarded-proto': 'https',
      'x-forwarded-host': host,
    };
    const upstream = http.request(server.url + request.url, { method: request.method, headers });
    request
      .pipe(upstream)
      .on('response', (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers)));
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => proxy.close());
  const origin = `https://127.0.0.1:${proxy.address().port}`;

  const headers = { authorization: `Bearer ${await server.createToken('admin')}` };
  expect((await post(`${origin}/api/v1/enrolment-commands`, { ca, headers }, {})).body.command).toContain(
    `server = "${origin}"`,
  );

  const guess = async (localAddress) =>
    (await post(`${origin}/api/v1/session/link`, { ca, localAddress, headers: { origin } }, { token: 'hwl_wrong' }))
      .status;
  await Promise.all(Array.from({ length: 60 }, () => guess('127.0.0.2')));
  expect([await guess('127.0.0.2'), await guess('127.0.0.3')]).toEqual([429, 401]);
});

test('the command line adds a host, and gives a reinstalled one its history', async () => {
  const packages = scratchDirectory();
  const server = await started({ HIERWATCH_PACKAGES_DIR: packages });
  await expect(server.command('add-host')).rejects.toThrow(`no agent package in ${packages}`);
  writeFileSync(join(packages, 'hierwatch-agent_0.1.0_amd64.deb'), '');
  expect(
    await server.command('add-host', '--url', 'https://audit.example.com', '--ca-file', selfSigned().cert),
  ).toMatch(/^\(.*BEGIN CERTIFICATE.*s=e3b0c442.*\)$/);

  const addHost = hostMaker(server.url, await server.createToken('enrol'));
  const [old, host] = [await addHost('web-1', {}), await addHost('web-1')].map((path) => path.split('/')[2]);
  expect(await server.command('host', 'list')).toMatch(new RegExp(`${host} .* looks like ${old}`));
  await server.command('host', 'adopt', host, old);
  expect(await server.command('host', 'list')).not.toContain(old);
});
