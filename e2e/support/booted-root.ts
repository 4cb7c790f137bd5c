// A Debian 12 server with systemd running in it, and no network but its own loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { ScratchRoot } from '@hierwatch/linux/testing';
import { expect, vi } from 'vitest';
import { debianRoot } from './debian-root.ts';
import { outputOf, run, watchOutput } from './processes.ts';

/** They slow the boot, and timers would change files during a test. */
const MASKED = [
  ...['nginx', 'postfix', 'postfix@', 'postgresql', 'postgresql@', 'ssh', 'cron'].map((name) => `${name}.service`),
  'timers.target',
];

export const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 300 });

function initOf(nspawn: number) {
  const children = readFileSync(`/proc/${nspawn}/task/${nspawn}/children`, 'utf8').trim().split(' ');
  const init = children.find((pid) => pid && readFileSync(`/proc/${pid}/comm`, 'utf8') === 'systemd\n');
  if (!init) throw new Error('systemd has not started.');
  return init;
}

/**
 * Needs root, mmdebstrap and systemd-nspawn. `shared` is mounted read-only at /mnt, and `running` names the masked
 * units that should start after all. With `networkOf`, it shares that booted root's network. The caller must `stop` it.
 */
export async function bootRoot(shared: string, running: string[] = [], networkOf?: { init: string }) {
  const root = debianRoot(new ScratchRoot());
  for (const unit of MASKED.filter((name) => !running.includes(name)))
    root.symlink(`/etc/systemd/system/${unit}`, '/dev/null');
  const nspawn = spawn('systemd-nspawn', [
    ...[
      '--boot',
      networkOf ? `--network-namespace-path=/proc/${networkOf.init}/ns/net` : '--private-network',
      '--register=no',
      '--keep-unit',
      '--console=passive',
      '--link-journal=no',
    ],
    ...['--directory', root.path, '--machine', basename(root.path), '--bind-ro', `${shared}:/mnt`],
  ]);
  const exited = once(nspawn, 'exit');
  const output = watchOutput(nspawn);
  let init: string;

  const attempt = (script: string) =>
    run('nsenter', [
      ...['--target', init, '--all', '--root', '--wd'],
      ...['env', '-i', 'PATH=/usr/sbin:/usr/bin:/sbin:/bin', 'HOME=/root', 'LC_ALL=C', 'sh', '-ec', script],
    ]);
  const stop = async () => {
    // The end of its first process takes all the others along.
    if (init && nspawn.exitCode === null) process.kill(Number(init), 'SIGKILL');
    else nspawn.kill();
    await exited;
    root.remove();
  };

  try {
    init = await eventually(() => initOf(nspawn.pid));
    await eventually(async () => {
      expect((await attempt('systemctl is-system-running --wait')).stdout).toMatch(/^(running|degraded)/);
    });
  } catch (error) {
    await stop();
    throw new Error(`The root did not boot: ${output.text()}`, { cause: error });
  }
  return { root, init, attempt, shell: (script: string) => outputOf(attempt(script)), stop };
}
