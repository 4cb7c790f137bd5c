import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export const SERVER = join(import.meta.dirname, '../../apps/server/bin/hierwatch-server.js');

export interface Listener {
  port: number;
  /** The most that it has had resident. */
  peakMegabytes(): number;
  stop(): Promise<void>;
}

/** Runs Node.js until it says where it listens. */
export async function listen(args: string[]): Promise<Listener> {
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
  const ended = once(child, 'exit');
  process.once('exit', () => child.kill());
  const failed = ended.then(() => Promise.reject(new Error(`${args.join(' ')} ended`)));
  const [line] = await Promise.race([once(child.stdout, 'data'), failed]);
  child.stdout.resume();
  return {
    port: Number(/Listening on \S+:(\d+)/.exec(String(line))?.[1]),
    peakMegabytes: () =>
      (Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))?.[1]) * 1024) / 1e6,
    async stop(): Promise<void> {
      child.kill();
      await ended;
    },
  };
}
