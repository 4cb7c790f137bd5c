// What can be checked of the container without an engine.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, chownSync, mkdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { needs, scratchRoot } from '@hierwatch/linux/testing';
import { expect, onTestFinished, test } from 'vitest';
import { cleanEnvironment, outputOf, REPOSITORY, run, watchOutput } from './support/processes.ts';

const DOCKERFILE = readFileSync(join(REPOSITORY, 'Dockerfile'), 'utf8').replaceAll('\\\n', '');
const instruction = (name: string) => new RegExp(`^${name} (.*)$`, 'm').exec(DOCKERFILE)[1];

const compose = (args: string[], env = {}) =>
  outputOf(run('docker-compose', ['config', ...args], { cwd: REPOSITORY, env }));

test('the Compose file is valid, confined, and published on loopback unless told otherwise', async (context) => {
  needs(context, 'docker-compose');
  expect(await compose(['-q'])).toBe('');

  const standard = await compose([]);
  expect(standard).toMatch(/127\.0\.0\.1:7780:7780|host_ip: 127\.0\.0\.1/);
  expect(standard).toContain('read_only: true');
  expect(standard).toMatch(/cap_drop:\s+- ALL/);
  expect(standard).toContain(instruction('VOLUME'));

  const changed = await compose([], { HIERWATCH_PUBLISH: '8443', HIERWATCH_PACKAGES: './dist/packages' });
  expect(changed).not.toContain('127.0.0.1');
  expect(changed).toContain(join(REPOSITORY, 'dist/packages'));
});

test('the postgres profile adds an unpublished database, which shares a password with the server', async (context) => {
  needs(context, 'docker-compose');
  const url = /^HIERWATCH_DATABASE_URL=(.*)/m.exec(readFileSync(join(REPOSITORY, 'docs/containers.md'), 'utf8'))[1];
  const env = { COMPOSE_PROFILES: 'postgres', HIERWATCH_DATABASE_URL: url, HIERWATCH_DATABASE_PASSWORD: 'sesame' };
  const config = await compose([], env);
  const { hostname, username } = new URL(url);
  for (const line of [`\n  ${hostname}:\n`, `POSTGRES_USER: ${username}\n`, `HIERWATCH_DATABASE_URL: ${url}\n`]) {
    expect(config).toContain(line);
  }
  expect(config.match(/(PG|POSTGRES_)PASSWORD: sesame/g)).toHaveLength(2);
  expect(config).toMatch(/profiles:\s+- postgres\n/);
  expect(config.match(/ ports:/g)).toHaveLength(1);
});

test("the image's files alone serve as its user, who can write only to the volume", async (context) => {
  needs(context, 'root', 'setpriv');
  const image = scratchRoot().path;
  chmodSync(image, 0o755);
  const inImage = (text: string) => (text.startsWith('/') ? join(image, text) : text);
  const home = inImage(instruction('COPY --from=build /out'));
  await outputOf(run(process.execPath, [join(REPOSITORY, 'packaging/docker/gather.js'), home]));

  const settings = [...instruction('ENV').matchAll(/(\w+)=(\S+)/g)].map(([, name, value]) => [name, inImage(value)]);
  const env = { ...Object.fromEntries(settings), HIERWATCH_HOST: '127.0.0.1', HIERWATCH_PORT: '0' };
  const [uid, gid] = instruction('USER').split(':').map(Number);
  expect(uid).toBeGreaterThan(0);
  const volume = inImage(instruction('VOLUME'));
  for (const folder of [volume, env.HIERWATCH_PACKAGES_DIR]) mkdirSync(folder, { recursive: true });
  chownSync(volume, uid, gid);

  const confined = [`--reuid=${uid}`, `--regid=${gid}`, '--clear-groups', '--no-new-privs', '--bounding-set=-all'];
  const command = [process.execPath, join(home, 'bin/hierwatch-server.js'), ...JSON.parse(instruction('CMD'))];
  const child = spawn('setpriv', [...confined, ...command], { cwd: image, env: cleanEnvironment(env) });
  onTestFinished(() => void child.kill());
  const [, url, port] = await watchOutput(child).waitFor(/(http:\S+:(\d+))\/sign-in\/link#/);
  expect(await (await fetch(`${url}/sign-in`)).text()).toContain('<title>Sign in');

  const [, ...check] = JSON.parse(/\[.*/.exec(instruction('HEALTHCHECK'))[0]).map(inImage);
  const checkHealth = () => run(process.execPath, check, { env: { HIERWATCH_PORT: port } });
  expect(await checkHealth()).toMatchObject({ status: 0 });
  child.kill();
  expect(await once(child, 'exit')).toEqual([0, null]);
  expect(await checkHealth()).toMatchObject({ status: 1, stderr: expect.stringContaining('ECONNREFUSED') });
});

test('the health check follows /readyz over TLS, whatever name the certificate has', async (context) => {
  needs(context, 'openssl');
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=hierwatch.example.com';
  const file = join(scratchRoot().path, 'both.pem');
  await outputOf(run('openssl', [...request.split(' '), '-keyout', file, '-out', file]));
  const pem = readFileSync(file);
  let status = 200;
  const server = createServer({ key: pem, cert: pem }, ({ url }, response) => {
    response.writeHead(url === '/readyz' ? status : 404).end();
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');

  const env = { HIERWATCH_PORT: `${server.address().port}` };
  const checkHealth = () => run(process.execPath, [join(REPOSITORY, 'packaging/docker/health-check.js')], { env });
  expect(await checkHealth()).toMatchObject({ status: 0 });
  status = 503;
  expect(await checkHealth()).toMatchObject({ status: 1, stderr: expect.stringContaining('answered 503') });
});
