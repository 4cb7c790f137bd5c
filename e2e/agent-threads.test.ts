// The built agent's worker threads. The engine's own tests compare reports on many more trees.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { ScratchRoot, scratchRoot } from '@hierwatch/linux/testing';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { withDefaults } from '../apps/agent/src/daemon/settings.ts';
import { AGENT, cleanEnvironment, run, runAgent, watchOutput } from './support/processes.ts';

/** Has the agent say when it starts a worker, and when that hands in its result. */
const TELL = `--import=data:text/javascript,${encodeURIComponent(`
  import threads from 'node:worker_threads';
  import { writeSync } from 'node:fs';
  import { syncBuiltinESMExports } from 'node:module';
  threads.Worker = class extends threads.Worker {
    constructor(...given) {
      super(...given);
      writeSync(2, 'started\\n');
      this.on('message', () => writeSync(2, 'replied\\n'));
      if (process.env.STALL) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60000);
    }
  };
  syncBuiltinESMExports();`)}`;

const root = new ScratchRoot().directory('/etc').directory('/usr/bin');
beforeAll(() => void root.shell('mkdir -p srv/{0..9}/{0..9}; umask 0; touch srv/{0..9}/{0..9}/{1..520}'));
afterAll(() => root.remove());

async function scan(args: string[], env = {}) {
  const command = ['scan', '--root', root.path, '--format', 'json', '--as-of', '2030-01-01', ...args];
  const { stdout, stderr } = await runAgent(command, { env: { NODE_OPTIONS: TELL, ...env } });
  const { id, startedAt, finishedAt, ...report } = JSON.parse(stdout);
  return { report, workers: stderr.match(/replied/g)?.length ?? 0 };
}

test('the flag, the variable and the file set the number of threads, and the report stays the same', async () => {
  const file = { HIERWATCH_CONFIG: `${scratchRoot().file('/agent.toml', 'threads = 3').path}/agent.toml` };
  const variable = { ...file, HIERWATCH_THREADS: '2' };
  const scans = await Promise.all([scan(['--threads', '1'], variable), scan([], variable), scan([], file)]);
  expect(scans.map(({ workers }) => workers)).toEqual([0, 1, 2]);
  expect(scans[0].report).toMatchObject({ entriesScanned: 52_115, complete: true });
  for (const { report } of scans) expect(report).toEqual(scans[0].report);
});

test('a low limit on descriptors lowers the number of threads', async () => {
  const command = [process.execPath, AGENT, 'scan', '--root', root.path, '--format', 'json', '--threads', '8'];
  const { stdout, stderr } = await run('prlimit', ['--nofile=130', ...command], { env: { NODE_OPTIONS: TELL } });
  expect(stderr).toBe('started\nreplied\n');
  expect(JSON.parse(stdout)).toMatchObject({ entriesScanned: 52_115, complete: true });
});

test('an interrupt ends a scan that has workers, with no report', async () => {
  const env = cleanEnvironment({ NODE_OPTIONS: TELL, STALL: '1' });
  const child = spawn(process.execPath, [AGENT, 'scan', '--root', root.path, '--threads', '2'], { env });
  const output = watchOutput(child);
  await output.waitFor(/started/);
  child.kill('SIGINT');
  expect(await once(child, 'close')).toEqual([null, 'SIGINT']);
  expect(output.text()).toBe('started\n');
});

test.each(['0', '33', '1.5'])('--threads %s is refused', async (count) => {
  const refusal = { status: 2, stdout: '', stderr: expect.stringContaining('a whole number from 1 to 32') };
  expect(await runAgent(['scan', '--root', root.path, '--threads', count])).toEqual(refusal);
});

test('the daemon takes one thread unless it is told otherwise', () => {
  expect([withDefaults({ root: '/' }).threads, withDefaults({ root: '/', threads: 3 }).threads]).toEqual([1, 3]);
});
