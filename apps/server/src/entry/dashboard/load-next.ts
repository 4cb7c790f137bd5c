import { existsSync, readFileSync } from 'node:fs';
import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';

type Handler = (request: IncomingMessage, response: ServerResponse) => Promise<void>;

interface NextServer {
  prepare(): Promise<void>;
  getRequestHandler(): Handler;
  close(): Promise<void>;
}

interface Next {
  handle: Handler;
  close(): Promise<void>;
}

/** Next announces its start on standard output, in the middle of the server's own log, and has no switch for it. */
async function withoutConsoleLog(action: () => Promise<void>): Promise<void> {
  const { log } = console;
  console.log = () => undefined;
  try {
    await action();
  } finally {
    console.log = log;
  }
}

function createNext(options: { dev: boolean; dir: string; httpServer: Server | { on(): void } }): NextServer {
  Object.assign(process.env, { NEXT_TELEMETRY_DISABLED: '1' });
  return createRequire(join(options.dir, 'package.json'))('next')(options);
}

export function isDashboardSource(directory: string): boolean {
  return existsSync(join(directory, 'next.config.js'));
}

/** For `npm run dev`: compiles the source as pages are asked for, and sends changes through a socket of `httpServer`. */
export async function loadDevelopmentNext(dir: string, httpServer: Server): Promise<Next> {
  const next = createNext({ dev: true, dir, httpServer });
  await next.prepare();
  // An open page's socket would hold up each restart.
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit());
  return { handle: next.getRequestHandler(), close: () => next.close() };
}

/** Starts the copy of Next that was built into `directory`. */
export async function loadNext(directory: string): Promise<Next> {
  const dir = resolve(directory);
  const manifest = join(dir, '.next/required-server-files.json');
  if (!existsSync(manifest)) throw new Error(`There is no built dashboard in ${dir}. Run "npm run build".`);
  const { config } = JSON.parse(readFileSync(manifest, 'utf8')) as { config: unknown };

  Object.assign(process.env, {
    NODE_ENV: 'production',
    // Standalone output has no configuration file, nor the code to load one.
    __NEXT_PRIVATE_STANDALONE_CONFIG: JSON.stringify(config),
  });

  const crashListeners = process.listeners('uncaughtException');
  // Given no server, Next would find ours through a request and take over its protocol upgrades.
  const next = createNext({ dev: false, dir, httpServer: { on: () => undefined } });
  await withoutConsoleLog(() => next.prepare());

  // Next logs an uncaught exception and carries on. The process that holds the database must stop instead.
  for (const listener of process.listeners('uncaughtException')) {
    if (!crashListeners.includes(listener)) process.off('uncaughtException', listener);
  }
  return { handle: next.getRequestHandler(), close: () => next.close() };
}
