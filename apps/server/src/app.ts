import Fastify, { type FastifyInstance } from 'fastify';
import { registerApi } from './api.ts';
import { DEFAULTS, type Settings } from './cli/settings.ts';
import { registerDashboard } from './dashboard/index.ts';
import type { Database } from './db/database.ts';
import { handleError, refuseUnknownRoute } from './http/problem.ts';
import type { Scope } from './http/scope.ts';
import { type Clock, MINUTE, systemClock } from './time.ts';

export interface AppOptions
  extends Partial<Pick<Settings, 'publicUrl' | 'trustProxy' | 'silentAfterHours' | 'logLevel'>> {
  /** Stays open when the app closes. */
  database: Database;
  clock?: Clock;
  /** The built dashboard. Without it the app serves only the API. */
  dashboardDirectory?: string | undefined;
}

/** The whole server, not yet listening. */
export async function buildApp(options: AppOptions): Promise<FastifyInstance> {
  const { database, publicUrl, clock = systemClock, silentAfterHours = DEFAULTS.silentAfterHours } = options;
  const app = Fastify({
    // Requests are logged at info, by method and URL. No secret travels in a URL.
    logger: { level: options.logLevel ?? DEFAULTS.logLevel, stream: process.stderr },
    trustProxy: options.trustProxy ?? false,
    bodyLimit: 64 * 1024,
    requestTimeout: 5 * MINUTE,
    frameworkErrors: handleError,
  });
  app.setErrorHandler(handleError);
  app.setNotFoundHandler(refuseUnknownRoute);

  app.register((api: Scope) => registerApi(api, { database, clock, publicUrl, silentAfterHours }));
  if (options.dashboardDirectory) await registerDashboard(app, { directory: options.dashboardDirectory });
  return app;
}
