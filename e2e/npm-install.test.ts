// Both programs, installed by the real npm outside the checkout.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { needs, scratchRoot } from '@hierwatch/linux/testing';
import { expect, onTestFinished, test } from 'vitest';
import { cleanEnvironment, outputOf, REPOSITORY, run, watchOutput } from './support/processes.ts';

const GIT_URL = `git+${pathToFileURL(REPOSITORY).href.replace(/\/$/, '')}`;
const MINUTES = 60_000;

/** npm as a user runs it: without the settings that `npm test` hands down, such as the checkout's ignore-scripts. */
function npm(cwd: string, ...args: string[]) {
  const handedDown = /^npm_(package_|lifecycle_|command|config_(ignore_scripts|local_prefix|prefix))/;
  const unset = Object.keys(process.env).filter((name) => handedDown.test(name));
  const { NODE_EXTRA_CA_CERTS } = process.env;
  const env = { ...Object.fromEntries(unset.map((name) => [name, undefined])), NODE_EXTRA_CA_CERTS };
  return run('npm', [...args, '--prefer-offline', '--no-audit', '--no-fund'], { cwd, env });
}

async function pack(...args: string[]) {
  const folder = scratchRoot().path;
  await outputOf(npm(REPOSITORY, 'pack', ...args, '--pack-destination', folder));
  return readdirSync(folder).map((name) => join(folder, name));
}

async function installIntoProject(...specs: string[]) {
  const project = scratchRoot().path;
  writeFileSync(join(project, 'package.json'), '{}');
  await outputOf(npm(project, 'install', ...specs));
  const installed = readdirSync(join(project, 'node_modules'));
  expect(installed).toEqual(expect.arrayContaining(['koffi', '@photostructure']));
  expect(installed.filter((name) => /prisma|^next$|^@hierwatch$/.test(name))).toEqual([]);
  return join(project, 'node_modules/.bin');
}

/** Scans, serves the dashboard, enrols and reports with the programs in `bin`. */
async function expectBothToWork(bin: string) {
  const cwd = scratchRoot().path;
  const root = scratchRoot().directory('/etc').directory('/usr/bin').directory('/srv/open', { mode: 0o777 });
  const agent = (...args: string[]) => run(join(bin, 'hierwatch-agent'), args, { cwd });
  const server = join(bin, 'hierwatch-server');
  const token = (role: string) =>
    outputOf(run(server, ['token', 'create', '--role', role, '--data-dir', 'data'], { cwd }));

  const scan = await agent('scan', '--root', root.path, '--format', 'json');
  expect(scan).toMatchObject({ status: 1, stderr: '' });
  expect(JSON.parse(scan.stdout).findings).toContainEqual(
    expect.objectContaining({ rule: 'world-writable-dir', path: '/srv/open' }),
  );

  const child = spawn(server, ['start', '--data-dir', 'data', '--port', '0'], { cwd, env: cleanEnvironment() });
  onTestFinished(() => void child.kill());
  const [, url] = await watchOutput(child).waitFor(/Listening on (http\S+)\n/);

  const page = await (await fetch(`${url}/sign-in`)).text();
  expect(page).toContain('<title>Sign in');
  const script = await fetch(`${url}${/src="(\/_next\/static\/[^"]+)"/.exec(page)[1]}`);
  expect(script.status).toBe(200);
  expect(script.headers.get('content-type')).toContain('javascript');
  await script.arrayBuffer();

  const state = ['--state-dir', join(cwd, 'state')];
  await outputOf(agent('enrol', '--server', url, '--token', await token('enrol'), ...state));
  await outputOf(agent('report', '--root', root.path, ...state));
  const headers = { authorization: `Bearer ${await token('viewer')}` };
  const findings = await fetch(`${url}/api/v1/findings?rule=world-writable-dir`, { headers });
  expect((await findings.json()).items).toMatchObject([{ path: '/srv/open' }]);

  child.kill();
  expect(await once(child, 'exit')).toEqual([0, null]);
}

/** The manifests, launchers and setup script, with nothing installed or built. */
function unbuiltCheckout() {
  const checkout = scratchRoot().path;
  const programs = ['agent', 'server'].flatMap((name) => [`apps/${name}/package.json`, `apps/${name}/bin`]);
  for (const path of ['package.json', '.npmrc', '.gitignore', 'scripts/setup.js', ...programs]) {
    cpSync(join(REPOSITORY, path), join(checkout, path), { recursive: true, verbatimSymlinks: true });
  }
  return checkout;
}

test('the tarballs of the two programs install into a project', { timeout: 5 * MINUTES }, async () => {
  await expectBothToWork(await installIntoProject(...(await pack('-w', 'apps/agent', '-w', 'apps/server'))));
});

test('the tarball of the whole installs globally', { timeout: 5 * MINUTES }, async () => {
  const prefix = scratchRoot().path;
  await outputOf(npm(prefix, 'install', '--global', '--prefix', prefix, ...(await pack())));
  await expectBothToWork(join(prefix, 'bin'));
});

test('the last commit installs from a git URL', { timeout: 15 * MINUTES }, async (context) => {
  needs(context, 'git');
  await expectBothToWork(await installIntoProject(GIT_URL));
});

test('a global install from git that would leave a dead link names the flag that it needs', async (context) => {
  needs(context, 'git');
  const prefix = scratchRoot().path;
  const { status, stderr } = await npm(prefix, 'install', '--global', '--prefix', prefix, GIT_URL);
  expect(stderr).toContain('add --install-links');
  expect(status).not.toBe(0);
});

test.for([[], ['-w', 'apps/agent'], ['-w', 'apps/server']])('packing without a build fails (%#)', async (args) => {
  const checkout = unbuiltCheckout();
  const { status, stderr } = await npm(checkout, 'pack', ...args);
  expect(stderr).toContain('needs-npm-run-build');
  expect(status).not.toBe(0);
  expect(readdirSync(checkout).filter((name) => name.endsWith('.tgz'))).toEqual([]);
});

test('a plain install in the checkout builds nothing, even with scripts on', async () => {
  const checkout = unbuiltCheckout();
  const { scripts } = JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8'));
  writeFileSync(join(checkout, 'package.json'), JSON.stringify({ scripts }));
  const output = await outputOf(npm(checkout, 'install', '--ignore-scripts=false'));
  expect(output).toContain('--if-packing');
  expect(output).not.toContain('Installing dependencies');
  expect(existsSync(join(checkout, 'node_modules/.hierwatch-installed'))).toBe(false);
});

test('the top package depends on exactly what the two bundles leave out', () => {
  const of = (folder: string) =>
    JSON.parse(readFileSync(join(REPOSITORY, folder, 'package.json'), 'utf8')).dependencies;
  expect(of('.')).toEqual({ ...of('apps/agent'), ...of('apps/server') });
});
