// `npm start`: runs the server, enrols and scans this machine, and prints a link that signs the admin in.
import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { parseArgs, promisify } from 'node:util';
import { browserUrl } from '../apps/server/src/cli/addresses.ts';
import { loadSettings, type Settings } from '../apps/server/src/cli/settings.ts';

const AGENT = join(import.meta.dirname, '../apps/agent/bin/hierwatch-agent.js');
const SERVER = join(import.meta.dirname, '../apps/server/bin/hierwatch-server.js');

const stopping = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => stopping.abort());

function readSettings(): Settings {
  const text = { type: 'string' } as const;
  const { values } = parseArgs({ options: { 'data-dir': text, host: text, port: text } });
  return loadSettings({ dataDir: values['data-dir'], host: values.host, port: values.port });
}

async function outputOf(program: string, args: string[], env: NodeJS.ProcessEnv = {}): Promise<string> {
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

function run(program: string, args: string[], stdout: 'pipe' | 'inherit'): ChildProcess {
  const child = spawn(process.execPath, [program, ...args], { stdio: ['ignore', stdout, 'inherit'] });
  stopping.signal.addEventListener('abort', () => child.kill());
  return child;
}

async function scanThisMachine(settings: Settings): Promise<void> {
  const { dataDir } = settings;
  const url = browserUrl({ ...settings, publicUrl: undefined });
  // Beside the server's data, so that it goes with that data and never meets an installed agent's identity.
  const stateDir = join(dataDir, 'local-agent');
  const where = ['--server', url, '--state-dir', stateDir];
  if (!existsSync(join(stateDir, 'identity.json'))) {
    const purpose = ['--role', 'enrol', '--name', 'npm start', '--expires-in', '2m'];
    const token = await outputOf(SERVER, ['token', 'create', '--data-dir', dataDir, ...purpose]);
    await outputOf(AGENT, ['enrol', ...where], { HIERWATCH_TOKEN: token, HIERWATCH_TOKEN_FILE: undefined });
  }
  console.log('Scanning this machine…\n');
  await once(run(AGENT, ['report', ...where], 'inherit'), 'exit');
}

async function start(): Promise<void> {
  const asked = readSettings();
  const server = run(
    SERVER,
    ['start', '--data-dir', asked.dataDir, '--host', asked.host, '--port', `${asked.port}`],
    'pipe',
  );
  server.on('exit', (status) => {
    process.exitCode ??= status ?? (stopping.signal.aborted ? 0 : 1);
    stopping.abort();
  });
  const port = await portOf(server.stdout as Readable);
  if (port === undefined) return;

  const settings = { ...asked, port };
  await scanThisMachine(settings);
  const link = await outputOf(SERVER, ['sign-in-link', '--data-dir', settings.dataDir, '--url', browserUrl(settings)]);
  console.log(`\nOpen this link to sign in as the admin. It works once:\n\n  ${link}\n`);
  console.log(`Data is kept in ${settings.dataDir}. Ctrl-C stops the server.`);
}

try {
  await start();
} catch (error) {
  if (!stopping.signal.aborted) {
    console.error(error instanceof Error ? error.message : error);
    process.exitCode = 1;
    stopping.abort();
  }
}
