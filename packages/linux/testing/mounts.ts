import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { libc } from '../src/syscalls.ts';
import { scratchRoot } from './fixtures.ts';
import { needs } from './needs.ts';

const CLONE_NEWNS = 0x20000;
let isPrivate = false;

/**
 * Moves this test process into a mount namespace of its own, so that no mount outlives it, and gives a `mount` that
 * is undone when the test ends. Only this thread and its children move: use synchronous node:fs calls.
 */
export function privateMounts(context) {
  needs(context, 'root', 'mounts');
  if (!isPrivate) {
    if (libc.func('int unshare(int)')(CLONE_NEWNS) !== 0) throw new Error('unshare failed');
    execFileSync('mount', ['--make-rprivate', '/']);
    isPrivate = true;
  }
  return (root, path: string, ...options: string[]) => {
    execFileSync('mount', [...options, root.path + path]);
    onTestFinished(() => void execFileSync('umount', ['--lazy', '--no-canonicalize', root.path + path]));
  };
}

const FUSE_SERVER = fileURLToPath(new URL('fuse-server.mjs', import.meta.url));
const MNT_DETACH = 2;

/**
 * Mounts a FUSE filesystem that holds the world-writable file `open`, or one that never answers. The end of its server
 * frees every caller, and the server ends with the test, with the test's process, or after two minutes.
 */
export function mountFuse(context, root, path: string, behaviour: 'serve' | 'hang') {
  privateMounts(context);
  const log = `${scratchRoot().file('/callers').path}/callers`;
  const device = openSync('/dev/fuse', 'r+');
  const options = `fd=${device},rootmode=40000,user_id=0,group_id=0`;
  // mount(8) might look at the new mount, and hang.
  const mount = libc.func('int mount(str, str, str, long, str)');
  if (mount('test', root.path + path, 'fuse.test', 0, options) !== 0) throw new Error('Cannot mount FUSE.');
  const command = ['--pdeathsig', 'TERM', 'timeout', '120', process.execPath, FUSE_SERVER, behaviour, log];
  const server = spawn('setpriv', command, { stdio: ['ignore', 'ignore', 'ignore', device] });
  closeSync(device);
  const exited = once(server, 'exit');
  const stop = async () => {
    server.kill();
    await exited;
  };
  onTestFinished(async () => {
    await stop();
    libc.func('int umount2(str, int)')(root.path + path, MNT_DETACH);
  });
  /** The threads that have made a call on it. The kernel's own requests, as thread 0, are left out. */
  const callers = () => [...new Set(readFileSync(log, 'utf8').split('\n').map(Number).filter(Boolean))];
  return { callers, stop };
}
