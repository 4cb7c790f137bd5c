// An agent of each earlier release, built from the repository's history, must keep delivering to this server.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { scratchRoot } from '@hierwatch/linux/testing';
import { expect, onTestFinished, test } from 'vitest';
import { eventually } from './support/daemon.ts';
import { cleanEnvironment, outputOf, REPOSITORY, run, startServer } from './support/processes.ts';

const RELEASES = { '0.1.0': 'df8267f' };

/** Its own workspace packages come first, and its libraries are this checkout's. */
async function buildAgent(commit: string) {
  const home = scratchRoot().path;
  const source = join(home, 'source');
  mkdirSync(join(source, 'node_modules/@hierwatch'), { recursive: true });
  symlinkSync(join(REPOSITORY, 'node_modules'), join(home, 'node_modules'));
  const archive = join(home, 'source.tar');
  await outputOf(run('git', ['archive', '-o', archive, commit, 'apps/agent', 'packages'], { cwd: REPOSITORY }));
  await outputOf(run('tar', ['-xf', archive, '-C', source]));
  for (const name of readdirSync(join(source, 'packages'))) {
    symlinkSync(join(source, 'packages', name), join(source, 'node_modules/@hierwatch', name));
  }
  await outputOf(run(process.execPath, ['--import', 'tsx', 'build.ts'], { cwd: join(source, 'apps/agent') }));
  return join(source, 'apps/agent/bin/hierwatch-agent.js');
}

test.for(Object.entries(RELEASES))(
  'the agent of %s enrols, reports and takes a request',
  async ([version, commit], context) => {
    const { status } = await run('git', ['cat-file', '-e', commit], { cwd: REPOSITORY });
    context.skip(status !== 0, `the history of this checkout lacks ${commit}`);
    const agent = await buildAgent(commit);
    const server = await startServer();
    onTestFinished(() => server.stop());
    const headers = { authorization: `Bearer ${await server.createToken('operator')}` };
    const call = async (path: string, method = 'GET') =>
      (await fetch(`${server.url}/api/v1/${path}`, { method, headers })).json();
    const home = scratchRoot().path;
    const root = scratchRoot().directory('/usr/bin').directory('/srv/\xff\n', { mode: 0o777 });
    const state = ['--state-dir', join(home, 'state')];
    const command = (...args: string[]) => outputOf(run(process.execPath, [agent, ...args, ...state]));
    const query = 'findings?rule=world-writable-dir&status';

    await command('enrol', '--server', server.url, '--token', await server.createToken('enrol'));
    await command('report', '--root', root.path);
    const { items: open } = await call(`${query}=open`);
    expect(open).toMatchObject([{ path: '/srv/\\xff\\x0a' }]);
    expect(await command('report', '--root', root.path)).toContain('0 new, 0 resolved');
    const host = `hosts/${open[0].host.id}`;
    const { latestScan } = await call(host);
    expect(latestScan.agentVersion).toBe(version);
    // It is not this checkout's code under an old name.
    expect(latestScan.rules.map(({ id }) => id)).not.toContain('config-writable');

    root.set('/srv/\xff\n', { mode: 0o755 });
    await call(`${host}/scan-request`, 'POST');
    const flags = ['--root', root.path, '--socket', join(home, 'agent.sock'), ...state];
    const env = cleanEnvironment({ HIERWATCH_CHECK_IN_INTERVAL: '1s', HIERWATCH_SCAN_PRIORITY: 'normal' });
    const daemon = spawn(process.execPath, [agent, 'run', ...flags], { env, stdio: 'ignore' });
    const ended = once(daemon, 'exit');
    onTestFinished(async () => void (daemon.kill('SIGKILL') && (await ended)));
    await eventually(async () => (await call(host)).scanRequest.state).toBe('done');
    expect((await call(`${query}=resolved`)).items).toMatchObject([{ resolution: 'fixed' }]);
  },
);
