// The built server as a child of a script, with a sign-in link printed, until Ctrl-C.
import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { parseArgs, promisify } from 'node:util';
import { browserUrl } from '../apps/server/src/entry/cli/addresses.ts';
import type { Flags, Settings } from '../apps/server/src/entry/cli/settings.ts';

export const SERVER = join(import.meta.dirname, '../apps/server/bin/hierwatch-server.js');

const stopping = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => stopping.abort());

export async function outputOf(program: string, args: string[], env: NodeJS.ProcessEnv = {}): Promise<string> {
  const options = { env: { ...process.env, ...env }, signal: stopping.signal };
  return (await promisify(execFile)(process.execPath, [program, ...args], options)).stdout.trim();
}

/** The port that the server took, or undefined if it ended first. Its own sign-in link gives way to the later one. */
function portOf(serverOutput: Readable): Promise<number | undefined> {
  return new Promise((resolve) => {
    const lines = createInterface(serverOutput).on('close', () => resolve(undefined));
    lines.on('line', (line) => {
      const port = /^Listening on .*:(\d+)$/.exec(line)?.[1];
      if (port) resolve(Number(port));
      if (!/^Sign in with|\/sign-in\/link#/.test(line)) console.log(line);
    });
  });
}

export function run(program: string, args: string[], stdout: 'pipe' | 'inherit'): ChildProcess {
  const child = spawn(process.execPath, [program, ...args], { stdio: ['ignore', stdout, 'inherit'] });
  stopping.signal.addEventListener('abort', () => child.kill());
  return child;
}

export function readFlags(): Pick<Flags, 'dataDir' | 'host' | 'port'> {
  const text = { type: 'string' } as const;
  const { values } = parseArgs({ options: { 'data-dir': text, host: text, port: text } });
  return { dataDir: values['data-dir'], host: values.host, port: values.port };
}

export function stopIfAsked(): void {
  stopping.signal.throwIfAborted();
}

interface ServeOptions {
  /** A script and its arguments, in place of the built server. */
  command?: [string, ...string[]];
  /** Runs before the link is printed. */
  whenListening?(settings: Settings): Promise<void>;
}

export async function serve(asked: Settings, { command = [SERVER], whenListening }: ServeOptions = {}): Promise<void> {
  const [program, ...before] = command;
  const server = run(
    program,
    [...before, 'start', '--data-dir', asked.dataDir, '--host', asked.host, '--port', `${asked.port}`],
    'pipe',
  );
  server.on('exit', (status) => {
    process.exitCode ??= status ?? (stopping.signal.aborted ? 0 : 1);
    stopping.abort();
  });
  const port = await portOf(server.stdout as Readable);
  if (port === undefined) return;

  const settings = { ...asked, port };
  await whenListening?.(settings);
  const link = await outputOf(SERVER, ['sign-in-link', '--data-dir', settings.dataDir, '--url', browserUrl(settings)]);
  console.log(`\nOpen this link to sign in as the admin. It works once:\n\n  ${link}\n`);
  console.log(`Data is kept in ${settings.dataDir}. Ctrl-C stops the server.`);
}

/** Runs a script's work, and stops the server if that fails. */
export async function runScript(work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!stopping.signal.aborted) {
      console.error(error instanceof Error ? error.message : error);
      process.exitCode = 1;
      stopping.abort();
    }
  }
}
