import { catalogue } from '@hierwatch/audit/catalogue';
import { expect, test } from 'vitest';
import { createToken, listTokens, revokeToken } from '../access/auth/tokens.ts';
import { SERVER } from '../access/caller.ts';
import { HOUR } from '../platform/time.ts';
import { bearer, testServer } from '../testing/test-server.ts';

test('a token stops working when it expires or is revoked', async () => {
  const server = await testServer();
  const ask = async (token) => (await server.app.inject({ url: '/api/v1/hosts', headers: bearer(token) })).json();
  const brief = await createToken(server, { role: 'viewer', lifetime: HOUR });
  const revoked = await createToken(server, { role: 'admin', name: 'old' });
  expect([await ask(brief), await ask(revoked)]).toMatchObject([{ items: [] }, { items: [] }]);

  server.advance(HOUR);
  await revokeToken(SERVER, server, (await listTokens(server)).find(({ name }) => name === 'old').id);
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
  await server.database.write((queries) => queries.$executeRaw`ALTER TABLE "Host" RENAME TO "Gone"`);
  expect((await server.app.inject('/readyz')).statusCode).toBe(503);
  expect((await server.app.inject('/healthz')).statusCode).toBe(200);
  expect((await server.request('hosts')).json()).toMatchObject({
    status: 500,
    detail: expect.not.stringContaining('Host'),
  });
});

test('the rules are those of the catalogue', async () => {
  const server = await testServer();
  expect(await server.get('rules')).toEqual({ items: catalogue, nextCursor: null });
  expect(await server.get(`rules/${catalogue[0].id}`)).toEqual({ ...catalogue[0], exemptions: expect.any(Array) });
});
