import cookie from '@fastify/cookie';
import helmet from '@fastify/helmet';
import rateLimit from '@fastify/rate-limit';
import { serializerCompiler, validatorCompiler } from 'fastify-type-provider-zod';
import { registerAccounts } from '../access/accounts/routes.ts';
import { closedScope } from '../access/auth/access.ts';
import { accountRoutes, signInRoutes } from '../access/auth/routes.ts';
import { annotationRoutes } from '../fleet/annotations/routes.ts';
import { findingRoutes } from '../fleet/findings/routes.ts';
import { checkInRoutes, enrolmentRoutes, keyRoutes } from '../fleet/hosts/agent-routes.ts';
import { hostAdminRoutes, hostOperatorRoutes, hostRoutes } from '../fleet/hosts/routes.ts';
import { recordUnknownHosts } from '../fleet/hosts/unknown-hosts.ts';
import { agentPolicyRoutes, registerPolicies } from '../fleet/policies/routes.ts';
import { scanRoutes } from '../fleet/scans/routes.ts';
import { registerWaivers } from '../fleet/waivers/routes.ts';
import { Intake } from '../ingest/intake.ts';
import { uploadRoutes } from '../ingest/routes.ts';
import { downloadRoutes, enrolmentCommandRoutes } from '../operations/downloads/routes.ts';
import { instanceRoutes } from '../operations/status/instance.ts';
import { createMetrics, timeRequests } from '../operations/status/metrics.ts';
import { healthRoutes, metricsRoutes } from '../operations/status/routes.ts';
import { limitJsonBodies } from '../platform/http/json-body.ts';
import { collectOpenApi, openApiRoutes } from '../platform/http/openapi.ts';
import { refuseUnknownRoute } from '../platform/http/problem.ts';
import type { Scope } from '../platform/http/scope.ts';
import { registerOutbox } from '../reporting/outbox/routes.ts';
import { registerReports } from '../reporting/reports/routes.ts';
import { registerSchedules } from '../reporting/schedules/routes.ts';
import { auditLogRoutes } from '../views/audit-log/routes.ts';
import { controlRoutes } from '../views/controls/routes.ts';
import { registerExports } from '../views/exports/routes.ts';
import { registerFindingGroups } from '../views/finding-groups/routes.ts';
import { registerHostViews } from '../views/host-views/routes.ts';
import { registerOverview } from '../views/overview/routes.ts';
import { playbookRoutes } from '../views/playbook/routes.ts';
import { ruleRoutes } from '../views/rules/routes.ts';
import type { AppContext } from './context.ts';
import { logRefusals } from './refusal-log.ts';

/** Every route of the API, under the credential that it needs. */
export async function registerApi(api: Scope, context: AppContext): Promise<void> {
  api.setValidatorCompiler(validatorCompiler);
  api.setSerializerCompiler(serializerCompiler);
  api.removeAllContentTypeParsers();
  limitJsonBodies(api);
  await api.register(helmet, {
    contentSecurityPolicy: { useDefaults: false, directives: { defaultSrc: ["'none'"], frameAncestors: ["'none'"] } },
    // It would bind every other service on this host name to HTTPS too.
    strictTransportSecurity: false,
  });
  api.addHook('onRequest', async (_request, reply) => {
    reply.header('cache-control', 'no-store');
  });
  await api.register(cookie);
  await api.register(rateLimit, { global: false });
  await collectOpenApi(api);
  logRefusals(api, context);
  const intake = new Intake();
  const metrics = createMetrics(context, intake);
  timeRequests(api, metrics);

  api.register(async (open: Scope) => {
    healthRoutes(open, context);
    signInRoutes(open, context);
    // Keeps these from the dashboard's catch-all. The hook answers before a body is read.
    for (const url of ['/api', '/api/*']) {
      open.all(url, { schema: { hide: true }, onRequest: refuseUnknownRoute }, refuseUnknownRoute);
    }
  });

  api.register(async (agents: Scope) => {
    intake.limitCalls(agents);
    recordUnknownHosts(agents, context);
    closedScope(agents, context, 'enrol', (scope) => enrolmentRoutes(scope, context));
    closedScope(agents, context, 'host', (scope) => {
      intake.limitHosts(scope);
      checkInRoutes(scope, context);
      keyRoutes(scope, context);
      agentPolicyRoutes(scope, context);
      uploadRoutes(scope, context, ({ outcome }) => metrics.reports.inc({ outcome }));
    });
  });
  closedScope(api, context, ['enrol', 'viewer'], (scope) => downloadRoutes(scope, context));
  closedScope(api, context, 'admin', (scope) => {
    enrolmentCommandRoutes(scope, context);
    hostAdminRoutes(scope, context);
    auditLogRoutes(scope, context);
  });
  closedScope(api, context, 'operator', (scope) => {
    hostOperatorRoutes(scope, context);
    annotationRoutes(scope, context);
  });
  closedScope(api, context, 'viewer', (scope) => {
    accountRoutes(scope, context);
    hostRoutes(scope, context);
    findingRoutes(scope, context);
    scanRoutes(scope, context);
    ruleRoutes(scope, context);
    controlRoutes(scope, context);
    playbookRoutes(scope, context);
    instanceRoutes(scope, context);
    metricsRoutes(scope, metrics);
    openApiRoutes(scope);
  });

  // These open their own scopes.
  registerWaivers(api, context);
  registerPolicies(api, context);
  registerOverview(api, context);
  registerHostViews(api, context);
  registerFindingGroups(api, context);
  registerExports(api, context);
  registerAccounts(api, context);
  registerReports(api, context);
  registerOutbox(api, context);
  registerSchedules(api, context);
}
