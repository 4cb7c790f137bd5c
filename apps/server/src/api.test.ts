import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { catalogue } from '@hierwatch/audit/catalogue';
import { expect, test } from 'vitest';
import { createToken, listTokens, revokeToken } from './auth/tokens.ts';
import { bearer, testServer } from './testing/test-server.ts';
import { HOUR } from './time.ts';

const READERS = ['viewer', 'operator', 'admin'];
const EVERYONE = ['nobody', 'enrol', 'host', ...READERS];
const USERS_ONLY = [];

const ADMITTED = {
  'GET /healthz': EVERYONE,
  'GET /readyz': EVERYONE,
  'POST /api/v1/session': EVERYONE,
  'POST /api/v1/session/link': EVERYONE,
  'GET /api/v1/session': USERS_ONLY,
  'DELETE /api/v1/session': USERS_ONLY,
  'PUT /api/v1/account/password': USERS_ONLY,
  'POST /api/v1/agent/enrol': ['enrol'],
  'POST /api/v1/agent/reports': ['host'],
  'GET /api/v1/agent-packages': ['enrol', ...READERS],
  'GET /api/v1/agent-packages/:name': ['enrol', ...READERS],
  'POST /api/v1/enrolment-commands': ['admin'],
  'POST /api/v1/agent/check-in': ['host'],
  'POST /api/v1/hosts/:id/scan-request': ['operator', 'admin'],
  'POST /api/v1/hosts/:id/adopt': ['admin'],
  'DELETE /api/v1/hosts/:id/conflict': ['admin'],
  'GET /api/v1/hosts': READERS,
  'GET /api/v1/hosts/:id': READERS,
  'GET /api/v1/fleet': READERS,
  'GET /api/v1/findings': READERS,
  'GET /api/v1/scans': READERS,
  'GET /api/v1/scans/:id': READERS,
  'GET /api/v1/rules': READERS,
  'GET /api/v1/rules/:id': READERS,
  'GET /api/v1/openapi.json': READERS,
  'GET /metrics': READERS,
};

test('every registered route admits exactly the credentials listed for it', async () => {
  const routes = [];
  const watchRoutes = ({ fastify }) =>
    fastify.addHook('onRoute', ({ method, url }) => {
      if (method !== 'HEAD' && url !== '/api' && url !== '/api/*') routes.push({ method, url });
    });
  subscribe('fastify.initialization', watchRoutes);
  const server = await testServer();
  unsubscribe('fastify.initialization', watchRoutes);
  const credentials = { nobody: {}, host: bearer((await server.enrol()).key) };
  for (const role of ['enrol', ...READERS]) credentials[role] = bearer(await createToken(server, { role }));

  const admitted = {};
  for (const { method, url } of routes) {
    admitted[`${method} ${url}`] = [];
    for (const caller of EVERYONE) {
      const payload = method === 'POST' || method === 'PUT' ? {} : undefined;
      const { statusCode } = await server.app.inject({ method, url, payload, headers: credentials[caller] });
      expect(statusCode).toBeLessThan(500);
      if (statusCode !== 401 && statusCode !== 403) admitted[`${method} ${url}`].push(caller);
    }
  }
  expect(admitted).toEqual(ADMITTED);
});

test('a token stops working when it expires or is revoked', async () => {
  const server = await testServer();
  const ask = async (token) => (await server.app.inject({ url: '/api/v1/hosts', headers: bearer(token) })).json();
  const brief = await createToken(server, { role: 'viewer', lifetime: HOUR });
  const revoked = await createToken(server, { role: 'admin', name: 'old' });
  expect([await ask(brief), await ask(revoked)]).toMatchObject([{ items: [] }, { items: [] }]);

  server.advance(HOUR);
  await revokeToken(server, (await listTokens(server)).find(({ name }) => name === 'old').id);
  expect(await ask(brief)).toMatchObject({ status: 401, detail: 'The token is expired.' });
  expect(await ask(revoked)).toMatchObject({ status: 401, detail: 'The token is revoked.' });
});

test.each([
  ['GET', '/api/v1/nothing', 404],
  ['POST', '/api/v2/hosts', 404],
  ['GET', '/api', 404],
  ['GET', '/', 404],
  ['GET', '/api/v1/hosts/%zz', 400],
])('%s %s gets problem details', async (method, url, status) => {
  const response = await (await testServer()).app.inject({ method, url });
  expect(response.headers['content-type']).toContain('application/problem+json');
  expect(response.json()).toEqual({
    type: 'about:blank',
    title: expect.any(String),
    status,
    detail: expect.any(String),
  });
});

test('a broken database fails readiness, and its error stays out of the answer', async () => {
  const server = await testServer({ logLevel: 'silent' });
  expect((await server.app.inject('/readyz')).statusCode).toBe(200);
  await server.database.write((queries) => queries.$executeRaw`DROP TABLE "Host"`);
  expect((await server.app.inject('/readyz')).statusCode).toBe(503);
  expect((await server.app.inject('/healthz')).statusCode).toBe(200);
  expect((await server.request('hosts')).json()).toMatchObject({
    status: 500,
    detail: expect.not.stringContaining('Host'),
  });
});

test('the OpenAPI document describes every route, and its references resolve', async () => {
  const document = await (await testServer()).get('openapi.json');
  const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path.replace(/{(\w+)}/, ':$1')}`),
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

test('the rules are those of the catalogue', async () => {
  const server = await testServer();
  expect(await server.get('rules')).toEqual({ items: catalogue, nextCursor: null });
  expect(await server.get(`rules/${catalogue[0].id}`)).toEqual(catalogue[0]);
});
