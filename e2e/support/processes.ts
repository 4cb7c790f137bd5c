// The two built programs, run as a user runs them.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const REPOSITORY = fileURLToPath(new URL('../..', import.meta.url));
export const AGENT = join(REPOSITORY, 'apps/agent/bin/hierwatch-agent.js');
export const SERVER = join(REPOSITORY, 'apps/server/bin/hierwatch-server.js');

/** The test's environment, without the settings of whoever runs it. */
export function cleanEnvironment(extra = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(HIERWATCH_|FORCE_COLOR|NO_COLOR|NODE_EXTRA_CA_CERTS)/.test(name),
  );
  return { ...Object.fromEntries(inherited), HIERWATCH_CONFIG: '/dev/null', ...extra };
}

export function run(command: string, args: string[], { env = {}, ...options } = {}) {
  return new Promise<{ status: number; stdout: string; stderr: string }>((resolve) => {
    const settings = { env: cleanEnvironment(env), maxBuffer: 2 ** 28, ...options };
    execFile(command, args, settings, (error, stdout, stderr) => {
      resolve({ status: error ? Number(error.code ?? -1) : 0, stdout: String(stdout), stderr: String(stderr) });
    });
  });
}

export const runAgent = (args: string[], options = {}) => run(process.execPath, [AGENT, ...args], options);
export const runServerCommand = (args: string[], options = {}) => run(process.execPath, [SERVER, ...args], options);

/** The standard output of a run that must succeed. */
export async function outputOf(running: ReturnType<typeof run>) {
  const { status, stdout, stderr } = await running;
  if (status !== 0) throw new Error(`Exit status ${status}: ${stderr}${stdout}`);
  return stdout.trim();
}

/** Collects a child's output, and waits for a pattern in it. */
export function watchOutput(child) {
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  const waitFor = async (pattern: RegExp) => {
    while (!pattern.test(output)) {
      if (child.exitCode !== null || child.signalCode !== null) throw new Error(`Ended before ${pattern}:\n${output}`);
      await new Promise((resolve) => setTimeout(resolve, 25));
    }
    return pattern.exec(output);
  };
  return { text: () => output, waitFor };
}

/** A server on a free loopback port. `stop` also removes its data, unless `dataDir` was given. */
export async function startServer({ dataDir = undefined, port = 0, env = {} } = {}) {
  const home = mkdtempSync(join(tmpdir(), 'hierwatch-server-'));
  const data = dataDir ?? join(home, 'data');
  const child = spawn(process.execPath, [SERVER, 'start', '--data-dir', data, '--port', `${port}`], {
    env: cleanEnvironment(env),
  });
  const exited = once(child, 'exit');
  const output = watchOutput(child);
  const [, url] = await output.waitFor(/Listening on (http\S+)/);
  const command = (...args: string[]) => outputOf(runServerCommand([...args, '--data-dir', data], { env }));
  const createToken = (role: string) => command('token', 'create', '--role', role);

  return {
    url,
    dataDir: data,
    child,
    output,
    command,
    createToken,
    signInLink: () => command('sign-in-link', '--url', url),
    /** Enrols a new host, and gives a function that runs `report` for it on a root. */
    async enrol() {
      const stateDir = mkdtempSync(join(home, 'agent-'));
      await outputOf(
        runAgent(['enrol', '--server', url, '--token', await createToken('enrol'), '--state-dir', stateDir]),
      );
      const report = (root: { path: string }, ...args: string[]) =>
        outputOf(runAgent(['report', '--root', root.path, '--state-dir', stateDir, ...args]));
      return { stateDir, report };
    },
    async stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      await exited;
      rmSync(home, { recursive: true, force: true });
    },
  };
}
