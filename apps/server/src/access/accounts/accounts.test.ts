import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { ENROL_ROUTE } from '@hierwatch/contracts';
import { expect, test } from 'vitest';
import { recordChange } from '../../platform/audit-log/record.ts';
import { DAY, MINUTE } from '../../platform/time.ts';
import { scratchDirectory } from '../../testing/scratch.ts';
import { bearer, testServer } from '../../testing/test-server.ts';
import { createSignInLink } from '../auth/sign-in-links.ts';

const origin = 'https://audit.example.com';
const PASSWORD = 'a long enough password';

async function setUp() {
  const server = await testServer({ publicUrl: origin, packagesDir: scratchDirectory() });
  const caller = (headers) => async (method, path, payload?) => {
    const response = await server.app.inject({
      method,
      url: `/api/v1/${path}`,
      payload,
      headers: { origin, ...headers },
    });
    return {
      ...(response.body && response.json()),
      status: response.statusCode,
      cookie: response.headers['set-cookie']?.split(';')[0],
    };
  };
  const nobody = caller({});
  const redeem = (link) => nobody('POST', 'session/link', { token: link.split('#')[1] });
  const { cookie, user } = await redeem(await createSignInLink(server, origin));
  const admin = caller({ cookie });
  async function invite(username, role) {
    const { user, link } = await admin('POST', 'users', { username, role });
    return { path: `users/${user.id}`, call: caller({ cookie: (await redeem(link)).cookie }) };
  }
  const log = async (query = '') => (await admin('GET', `audit-log?${query}`)).items;
  return { server, caller, nobody, redeem, cookie, admin, adminPath: `users/${user.id}`, invite, log };
}

test('a change of role, disabling, a reset and deleting hold for live sessions at once', async () => {
  const { admin, caller, nobody, redeem, invite, log } = await setUp();
  const { path, call } = await invite('kim', 'admin');
  const signIn = () => nobody('POST', 'session', { username: 'kim', password: PASSWORD });
  await call('PUT', 'account/password', { newPassword: PASSWORD });
  expect((await call('GET', 'users')).status).toBe(200);
  await admin('PATCH', path, { role: 'viewer' });
  expect((await call('GET', 'users')).status).toBe(403);

  await admin('PATCH', path, { disabled: true });
  expect([(await signIn()).status, (await admin('POST', `${path}/reset`)).status]).toEqual([401, 409]);
  await admin('PATCH', path, { disabled: false });
  expect((await call('GET', 'session')).status).toBe(401);

  const second = caller({ cookie: (await signIn()).cookie });
  const [earlier, latest] = [await admin('POST', `${path}/reset`), await admin('POST', `${path}/reset`)];
  for (const answer of [await second('GET', 'session'), await signIn(), await redeem(earlier.link)])
    expect(answer.status).toBe(401);

  const third = caller({ cookie: (await redeem(latest.link)).cookie });
  expect((await third('GET', 'session')).status).toBe(200);
  await admin('DELETE', path);
  expect((await third('GET', 'session')).status).toBe(401);

  await nobody('POST', 'session', { username: PASSWORD, password: 'kim' });
  expect((await log('q=kim')).map(({ actor, action }) => `${actor}: ${action}`).reverse()).toEqual([
    'admin: user.create',
    'kim: session.start',
    'kim: password.set',
    'admin: user.change-role',
    'admin: user.disable',
    'not signed in: session.refuse',
    'admin: user.enable',
    'kim: session.start',
    'admin: password.reset',
    'admin: password.reset',
    'not signed in: session.refuse',
    'kim: session.start',
    'admin: user.delete',
  ]);
  expect(JSON.stringify(await log())).not.toMatch(/hw[tls]_|long enough/);
});

test('the last admin stays, even when two demote each other at once', async () => {
  const { server, admin, adminPath, invite } = await setUp();
  await admin('PATCH', (await invite('away', 'admin')).path, { disabled: true });
  for (const [method, body] of [['PATCH', { role: 'operator' }], ['PATCH', { disabled: true }], ['DELETE']]) {
    expect(await admin(method, adminPath, body)).toMatchObject({
      status: 409,
      detail: expect.stringContaining('last admin'),
    });
  }
  const other = await invite('kim', 'admin');
  await Promise.all([
    admin('PATCH', other.path, { role: 'viewer' }),
    other.call('PATCH', adminPath, { role: 'viewer' }),
  ]);
  expect(await server.database.read.user.count({ where: { role: 'admin', disabledAt: null } })).toBe(1);
});

test('a username cannot pass for another, and an invitation lasts a day', async () => {
  const { server, admin, redeem } = await setUp();
  const create = (username) => admin('POST', 'users', { username, role: 'viewer' });
  for (const name of ['ADMIN', 'ａdmin']) expect((await create(name)).status).toBe(409);
  for (const name of ['', 'command line', '=cmd', 'a\nb', 'x'.repeat(101)])
    expect((await create(name)).status).toBe(400);
  const { link } = await create('zoë@example.com');
  const { nextCursor } = await admin('GET', 'users?limit=1');
  expect(await admin('GET', `users?limit=1&cursor=${nextCursor}`)).toMatchObject({
    items: [{ username: 'zoë@example.com', hasPassword: false }],
    nextCursor: null,
  });
  server.advance(DAY);
  expect((await redeem(link)).status).toBe(401);
});

test('a token is shown once, its last use is kept, and revoking ends it', async () => {
  const { server, admin, caller, log } = await setUp();
  server.advance(MINUTE);
  const { token, secret } = await admin('POST', 'tokens', { name: '<b>ci</b>', role: 'viewer', expiresInDays: 1 });
  expect(token).toMatchObject({ createdBy: 'admin', lastUsedAt: null, status: 'active' });
  const use = () => caller(bearer(secret))('GET', 'fleet');
  const usedAt = server.advance(MINUTE).toISOString();
  expect((await use()).status).toBe(200);
  await expect
    .poll(async () => (await admin('GET', 'tokens?limit=1')).items)
    .toEqual([{ ...token, lastUsedAt: usedAt }]);
  const { nextCursor } = await admin('GET', 'tokens?limit=2');
  expect((await admin('GET', `tokens?cursor=${nextCursor}`)).items).toHaveLength(1);

  for (const _ of [1, 2]) expect((await admin('DELETE', `tokens/${token.id}`)).status).toBe(204);
  expect((await use()).status).toBe(401);
  expect((await admin('GET', 'tokens?status=revoked')).items).toMatchObject([{ id: token.id }]);
  expect(await log('action=token')).toMatchObject([{ action: 'token.revoke' }, { action: 'token.create' }]);
});

test("a command's token lists its own hosts, and no others", async () => {
  const { server, admin, log } = await setUp();
  expect((await admin('POST', 'enrolment-commands', {})).status).toBe(409);
  const { command, tokenId } = await admin('POST', 'enrolment-commands', { install: false, expiresInMinutes: 5 });
  const [secret] = /hwt_[\w-]+/.exec(command);
  expect(command).toBe(
    `HIERWATCH_TOKEN=${secret} hierwatch-agent enrol --server ${origin} --accept-policy && hierwatch-agent report`,
  );
  await server.enrol('other');
  await server.app.inject({
    method: 'POST',
    url: ENROL_ROUTE,
    headers: bearer(secret),
    payload: { host: { hostname: 'mine' } },
  });
  server.advance(5 * MINUTE);
  expect(await admin('GET', `tokens/${tokenId}/hosts`)).toMatchObject({
    items: [{ name: 'mine', hasReported: false }],
    tokenStatus: 'expired',
  });
  expect(await log('action=enrolment-command')).toMatchObject([{ actor: 'admin', details: { url: origin } }]);
});

test('the audit log filters by exact text, actor and time, page by page', async () => {
  const { server, admin, log } = await setUp();
  const at = new Date('2026-04-01T12:00:00Z');
  await server.database.write(async (queries) => {
    for (const subject of ['a_b 1', 'axb', 'a_b 2', '100%', 'x'.repeat(4000)]) {
      await recordChange(queries, {
        at,
        actor: 'kim',
        action: 'thing.do',
        subject,
        details: { path: `/${subject}\\x0a` },
      });
    }
  });
  const subjects = async (query) => (await log(String(new URLSearchParams(query)))).map(({ subject }) => subject);
  expect(await subjects({ q: '%' })).toEqual(['100%']);
  expect(await subjects({ q: 'axb\\x0a' })).toEqual(['axb']);
  expect(await subjects({ q: 'x'.repeat(4000) })).toHaveLength(1);
  const first = await admin('GET', 'audit-log?q=A_B&limit=1');
  expect(await admin('GET', `audit-log?q=A_B&limit=1&cursor=${first.nextCursor}`)).toMatchObject({
    items: [{ subject: 'a_b 1' }],
    nextCursor: null,
  });
  expect(await subjects({ from: '2026-04-01', before: '2026-04-02' })).toEqual(await subjects({ actor: 'kim' }));
  expect(await subjects({ actor: 'kim', before: at.toISOString() })).toEqual([]);
  expect(await subjects({ action: 'thin' })).toEqual([]);
});

test('every route that changes something refuses a cookie sent from another origin', async () => {
  const routes = [];
  const watch = ({ fastify }) => fastify.addHook('onRoute', (route) => void routes.push(route));
  subscribe('fastify.initialization', watch);
  const { server, cookie } = await setUp();
  unsubscribe('fastify.initialization', watch);
  const changes = routes.filter(({ method }) => ['POST', 'PUT', 'PATCH', 'DELETE'].includes(method));
  expect(changes.length).toBeGreaterThan(12);
  for (const { method, url } of changes) {
    const response = await server.app.inject({ method, url, headers: { cookie, origin: 'https://other.example.com' } });
    expect(response.json().detail, `${method} ${url}`).toContain('Origin');
  }
});
