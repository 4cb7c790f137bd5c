import { existsSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import type { FastifyInstance } from 'fastify';
import { createSignInLink, hasAdminSignedIn, LINK_LIFETIME } from '../../access/auth/sign-in-links.ts';
import type { Context } from '../../platform/context.ts';
import { codeOf, messageOf } from '../../platform/errors.ts';
import { notifyReady } from '../../platform/notify-ready.ts';
import { MINUTE } from '../../platform/time.ts';
import { appContext, buildApp } from '../app.ts';
import { startJobs } from '../jobs.ts';
import { browserUrl, listeningUrl } from './addresses.ts';
import { loadOidc } from './oidc-settings.ts';
import type { Settings } from './settings.ts';
import { loadTls, reloadTls } from './tls.ts';
import { withNewOrExistingDatabase } from './with-database.ts';

/** How long requests under way may take to finish at a stop. */
const STOP_GRACE_MS = 5000;
/** Room for a fleet that calls at once, so that callers get an answer and not a timeout. Linux allows this many. */
const BACKLOG = 4096;

const LISTEN_FAILURES = new Map<unknown, string>([
  ['EADDRINUSE', 'the port is already in use. Stop what uses it, or choose another with --port.'],
  ['EACCES', 'this user may not use the port. Choose one above 1023 with --port.'],
  ['EADDRNOTAVAIL', 'this machine has no such address.'],
]);

async function listen(app: FastifyInstance, settings: Settings): Promise<number> {
  const { host, port } = settings;
  await app.ready();
  try {
    await app.listen({ host, port, backlog: BACKLOG });
  } catch (error) {
    const cause = LISTEN_FAILURES.get(codeOf(error)) ?? messageOf(error);
    throw new Error(`cannot listen on ${listeningUrl(settings)}: ${cause}`, { cause: error });
  }
  return (app.server.address() as AddressInfo).port;
}

// The handlers stay: Ctrl-C often arrives twice, from the terminal and from a parent such as npm.
function stopSignal(): Promise<string> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => resolve(signal));
  });
}

async function stop(app: FastifyInstance): Promise<void> {
  const deadline = setTimeout(() => app.server.closeAllConnections(), STOP_GRACE_MS);
  await app.close();
  clearTimeout(deadline);
}

function findDashboard(): string | undefined {
  const directory = join(import.meta.dirname, 'web');
  if (existsSync(directory)) return directory;
  const { NODE_ENV } = process.env;
  if (NODE_ENV === 'development') return join(import.meta.dirname, '../../../../web');
  console.error('This build has no dashboard, so only the API is served.');
  return undefined;
}

/** Having users but no admin to sign in is no reason to stop taking reports. */
function firstSignIn(context: Context, origin: string): Promise<string> {
  return createSignInLink(context, origin).then(
    (link) => `Sign in with this link, which works once, within ${LINK_LIFETIME / MINUTE} minutes:\n${link}`,
    (error) => `No sign-in link: ${messageOf(error)}`,
  );
}

/** Serves until SIGINT or SIGTERM. */
export function start(settings: Settings): Promise<void> {
  const tls = loadTls(settings);
  const oidc = loadOidc(settings);
  const stopped = stopSignal();
  // Keep running if the terminal, or whatever reads the log, goes away.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  return withNewOrExistingDatabase(settings, async (context) => {
    const options = { ...settings, ...context, tls, oidc, dashboardDirectory: findDashboard() };
    const app = await buildApp(options);
    // Also without TLS, so that a service's reload never ends it.
    process.on('SIGHUP', () => reloadTls(app, settings));
    try {
      const port = await listen(app, settings);
      const lines = [`Listening on ${listeningUrl({ ...settings, port })}`];
      if (!(await hasAdminSignedIn(context))) lines.push(await firstSignIn(context, browserUrl({ ...settings, port })));
      console.log(lines.join('\n'));
      await notifyReady().catch((error) => app.log.warn(`Cannot say that the server is ready: ${messageOf(error)}`));
      const stopJobs = startJobs(appContext(options), app.log);
      console.log(`Stopping on ${await stopped}`);
      await stopJobs();
    } finally {
      await stop(app);
    }
  });
}
