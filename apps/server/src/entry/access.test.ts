import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { SESSION_COOKIE, USER_ROLES } from '@hierwatch/contracts';
import { expect, test } from 'vitest';
import { startSession } from '../access/auth/sessions.ts';
import { createToken } from '../access/auth/tokens.ts';
import { bearer, testServer } from '../testing/test-server.ts';

const ADMINS = ['admin token', 'admin session'];
const OPERATORS = ['operator token', 'operator session', ...ADMINS];
const READERS = ['viewer token', 'viewer session', ...OPERATORS];
const EVERYONE = ['nobody', 'unknown token', 'enrolment token', 'host key', ...READERS];

/** Every route, under those whom it admits. A path with no slash in front is below /api/v1. */
const ACCESS: [string[], string][] = [
  [
    EVERYONE,
    `GET /healthz, GET /readyz, GET sign-in-methods, POST session, POST session/link,
    GET session/oidc, GET session/oidc/callback`,
  ],
  [['enrolment token'], 'POST agent/enrol'],
  [['host key'], 'POST agent/reports, POST agent/check-in, POST agent/policies, POST agent/key'],
  [['enrolment token', ...READERS], 'GET agent-packages, GET agent-packages/:name'],
  [READERS.filter((caller) => caller.endsWith('session')), 'GET session, DELETE session, PUT account/password'],
  [
    READERS,
    `GET /metrics, GET openapi.json, GET instance, GET fleet, GET overview, GET labels, GET operating-systems,
    GET hosts, GET hosts/:id, GET hosts/:id/finding-counts, GET hosts/:id/fix-script, GET hosts/:id/hierarchy,
    GET hosts/:id/tmpfiles, GET scans, GET scans/:id, GET scans/:id/difference,
    GET findings, GET finding-groups, GET finding-groups/:id, GET rules, GET rules/:id, GET rule-tallies,
    GET waivers, GET waivers/:id, GET report-schedules, GET deliveries, GET audit-reports, GET audit-reports/:id,
    GET audit-reports/:id/pdf, GET audit-reports/:id/csv, GET audit-reports/:id/json, GET audit-reports/:id/controls-csv,
    GET agent-versions, GET unknown-hosts, GET playbook, POST playbook, POST finding-choices,
    GET controls, GET control-results, GET policies, GET policies/:name, GET policies/:name/hosts,
    GET policies/:name/trial, GET policies/:name/versions, GET policies/:name/versions/:version,
    GET exports/findings, GET exports/finding-groups, GET exports/hosts, GET exports/scans, GET exports/waivers`,
  ],
  [
    OPERATORS,
    `POST hosts/:id/scan-request, POST bulk/scan-requests, POST waivers, POST waivers/preview, POST waivers/:id/revoke,
    POST waivers/:id/extend, GET assignees, POST assignments, POST notes`,
  ],
  [
    ADMINS,
    `POST enrolment-commands, POST hosts/:id/adopt, DELETE hosts/:id/conflict, DELETE hosts/:id/key,
    POST hosts/:id/retire, PUT hosts/:id/labels, POST bulk/labels, POST bulk/retirements, POST audit-reports/:id/send,
    PUT policies/:name, DELETE policies/:name, POST policy-checks,
    GET users, POST users, PATCH users/:id, DELETE users/:id, POST users/:id/reset,
    GET tokens, POST tokens, DELETE tokens/:id, GET tokens/:id/hosts,
    POST audit-reports, POST report-schedules, PUT report-schedules/:id, DELETE report-schedules/:id,
    GET destinations, POST destinations, PUT destinations/:id, DELETE destinations/:id, POST destinations/:id/test,
    POST deliveries/:id/retry,
    GET audit-log, GET audit-log/actions, GET exports/audit-log`,
  ],
];

const ADMITTED = Object.fromEntries(
  ACCESS.flatMap(([callers, routes]) =>
    routes.split(/,\s+/).map((route) => [route.replace(/ (?!\/)/, ' /api/v1/'), callers]),
  ),
);

async function serverWithRoutes() {
  const routes = [];
  const watchRoutes = ({ fastify }) =>
    fastify.addHook('onRoute', ({ method, url }) => {
      if (method !== 'HEAD' && url !== '/api' && url !== '/api/*') routes.push({ method, url });
    });
  subscribe('fastify.initialization', watchRoutes);
  const server = await testServer();
  unsubscribe('fastify.initialization', watchRoutes);

  const credentials = {
    nobody: {},
    'unknown token': bearer('hwt_unknown'),
    'enrolment token': bearer(server.enrolToken),
    'host key': bearer((await server.enrol()).key),
  };
  for (const role of USER_ROLES) {
    credentials[`${role} token`] = bearer(await createToken(server, { role }));
    const { secret } = await server.database.write(async (queries) => {
      const user = await queries.user.create({ data: { id: role, username: role, role, createdAt: server.clock() } });
      return startSession(queries, user.id, server.clock(), { means: 'password', address: '127.0.0.1' });
    });
    credentials[`${role} session`] = { cookie: `${SESSION_COOKIE}=${secret}`, origin: 'http://localhost' };
  }

  async function admits({ method, url }, headers) {
    const payload = method.startsWith('P') ? {} : undefined;
    const { statusCode } = await server.app.inject({
      method,
      url,
      payload,
      headers: { host: 'localhost', ...headers },
    });
    expect(statusCode, `${method} ${url}`).toBeLessThan(500);
    return statusCode !== 401 && statusCode !== 403;
  }

  // Signing out comes last, since it ends the sessions.
  const signsOut = ({ method, url }) => Number(method === 'DELETE' && url.endsWith('/session'));
  return { routes: routes.sort((a, b) => signsOut(a) - signsOut(b)), credentials, admits };
}

test('every registered route admits exactly the credentials listed for it', async () => {
  const { routes, credentials, admits } = await serverWithRoutes();
  const admitted = {};
  for (const route of routes) {
    const callers = [];
    for (const caller of EVERYONE) if (await admits(route, credentials[caller])) callers.push(caller);
    admitted[`${route.method} ${route.url}`] = callers;
  }
  expect(admitted).toEqual(ADMITTED);
});

test('no other site can make a change with an admin’s cookie', async () => {
  const { routes, credentials, admits } = await serverWithRoutes();
  const forged = { ...credentials['admin session'], origin: 'http://other.example' };
  const admitted = [];
  for (const route of routes) if (route.method !== 'GET' && (await admits(route, forged))) admitted.push(route);
  expect(admitted).toEqual([]);
});

test('the OpenAPI document describes every route, and its references resolve', async () => {
  const document = await (await testServer()).get('openapi.json');
  const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path.replace(/{(\w+)}/g, ':$1')}`),
  );
  expect(operations.sort()).toEqual(Object.keys(ADMITTED).sort());
  expect(document.paths['/api/v1/hosts'].get.security).toEqual([{ bearer: [] }, { session: [] }]);
  for (const [, reference] of JSON.stringify(document).matchAll(/"\$ref":"#\/?([^"]*)"/g)) {
    expect(
      reference.split('/').reduce((node, name) => node?.[name], document),
      reference,
    ).toBeDefined();
  }
});
