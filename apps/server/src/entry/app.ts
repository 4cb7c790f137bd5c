import { REQUEST_ID_HEADER } from '@hierwatch/contracts';
import Fastify, { type FastifyInstance } from 'fastify';
import type { OidcSettings } from '../access/auth/oidc/settings.ts';
import { Presence } from '../fleet/hosts/presence.ts';
import { expireBeforeAnswering } from '../fleet/waivers/apply.ts';
import { PackageStore } from '../operations/downloads/package-store.ts';
import type { Database } from '../platform/database/database.ts';
import { handleError, refuseUnknownRoute } from '../platform/http/problem.ts';
import type { Scope } from '../platform/http/scope.ts';
import { logStream, newRequestId } from '../platform/log.ts';
import { type Clock, MINUTE, systemClock } from '../platform/time.ts';
import { registerApi } from './api.ts';
import { defaultPackagesDirectory } from './cli/locations.ts';
import { loadMail, type MailKeys } from './cli/mail-settings.ts';
import type { RepositoryKeys } from './cli/repository-settings.ts';
import { loadRepository } from './cli/repository-settings.ts';
import { DEFAULTS, type Settings } from './cli/settings.ts';
import type { TlsFiles } from './cli/tls.ts';
import type { AppContext } from './context.ts';
import { registerDashboard } from './dashboard/index.ts';

export interface AppOptions
  extends MailKeys,
    RepositoryKeys,
    Partial<
      Pick<
        Settings,
        | 'publicUrl'
        | 'trustProxy'
        | 'silentAfterHours'
        | 'retentionDays'
        | 'timeZone'
        | 'logLevel'
        | 'packagesDir'
        | 'autoRetire'
      >
    > {
  /** Stays open when the app closes. */
  database: Database;
  clock?: Clock;
  logStream?: { write(line: string): void };
  tls?: TlsFiles | undefined;
  oidc?: OidcSettings | undefined;
  /** The built dashboard. Without it the app serves only the API. */
  dashboardDirectory?: string | undefined;
}

export function appContext(options: AppOptions): AppContext {
  const { database, publicUrl, oidc, clock = systemClock } = options;
  const {
    silentAfterHours = DEFAULTS.silentAfterHours,
    retentionDays = DEFAULTS.retentionDays,
    timeZone = DEFAULTS.timeZone,
  } = options;
  const packages = new PackageStore(options.packagesDir ?? defaultPackagesDirectory());
  const mail = loadMail(options);
  return {
    database,
    clock,
    publicUrl,
    oidc,
    mail,
    silentAfterHours,
    retentionDays,
    timeZone,
    packages,
    repository: loadRepository(options),
    autoRetire: options.autoRetire,
    presence: new Presence(),
  };
}

/** The whole server, not yet listening. */
export async function buildApp(options: AppOptions): Promise<FastifyInstance> {
  const app = Fastify({
    // Requests are logged at info, by method and URL. No secret travels in a URL.
    logger: { level: options.logLevel ?? DEFAULTS.logLevel, stream: options.logStream ?? logStream() },
    genReqId: newRequestId,
    trustProxy: options.trustProxy ?? false,
    https: options.tls ?? null,
    bodyLimit: 64 * 1024,
    requestTimeout: 5 * MINUTE,
    frameworkErrors: handleError,
  });
  app.addHook('onRequest', (request, reply, done) => {
    reply.header(REQUEST_ID_HEADER, request.id);
    done();
  });
  app.setErrorHandler(handleError);
  app.setNotFoundHandler(refuseUnknownRoute);

  const context = appContext(options);
  app.register((api: Scope) => {
    expireBeforeAnswering(api, context);
    return registerApi(api, context);
  });
  if (options.dashboardDirectory) await registerDashboard(app, { directory: options.dashboardDirectory });
  return app;
}
