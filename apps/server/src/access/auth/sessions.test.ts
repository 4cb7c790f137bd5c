import { PASSWORD_ROUTE, SESSION_LINK_ROUTE, SESSION_ROUTE } from '@hierwatch/contracts';
import { expect, test } from 'vitest';
import { storedBytes } from '../../testing/scratch.ts';
import { testServer } from '../../testing/test-server.ts';
import { SESSION_LIFETIME } from './sessions.ts';
import { createSignInLink, hasAdminSignedIn, LINK_LIFETIME } from './sign-in-links.ts';

const PASSWORD = 'crème brûlée for two';
const OWN = 'http://localhost:7780';

async function setUp(options = {}) {
  const server = await testServer(options);
  const send = (method, url, payload, headers = {}) =>
    server.app.inject({ method, url, payload, headers: { host: 'localhost:7780', origin: OWN, ...headers } });
  const link = async () => (await createSignInLink(server, OWN)).split('#')[1];
  const redeem = (token, headers) => send('POST', SESSION_LINK_ROUTE, { token }, headers);
  const signIn = (password, username = 'admin') => send('POST', SESSION_ROUTE, { username, password });
  const cookieOf = (response) => ({ cookie: response.headers['set-cookie'].split(';')[0] });
  const isSignedIn = async (cookie) => (await send('GET', SESSION_ROUTE, undefined, cookie)).statusCode === 200;
  return { server, send, link, redeem, signIn, cookieOf, isSignedIn };
}

test('a link makes the first admin, works once, and expires', async () => {
  const { server, link, redeem, signIn } = await setUp();
  const [token, late] = [await link(), await link()];
  expect(await hasAdminSignedIn(server)).toBe(false);
  expect((await signIn('admin')).statusCode).toBe(401);

  const answers = await Promise.all([redeem(token), redeem(token)]);
  expect(answers.map(({ statusCode }) => statusCode).sort()).toEqual([200, 401]);
  const winner = answers.find(({ statusCode }) => statusCode === 200);
  expect(winner.json().user).toMatchObject({ username: 'admin', role: 'admin', hasPassword: false });
  expect(winner.headers['set-cookie']).toMatch(/Max-Age=43200; Path=\/; HttpOnly; SameSite=Lax$/);
  expect(await hasAdminSignedIn(server)).toBe(true);

  server.advance(LINK_LIFETIME);
  expect((await redeem(late)).statusCode).toBe(401);
  await expect(createSignInLink(server, OWN, 'nobody')).rejects.toThrow('no user named "nobody"');
});

test('a session ends at sign-out, or when its time is up', async () => {
  const { server, send, link, redeem, cookieOf, isSignedIn } = await setUp();
  const [one, two] = [cookieOf(await redeem(await link())), cookieOf(await redeem(await link()))];
  expect((await send('DELETE', SESSION_ROUTE, undefined, one)).statusCode).toBe(204);
  expect([await isSignedIn(one), await isSignedIn(two)]).toEqual([false, true]);
  server.advance(SESSION_LIFETIME);
  expect(await isSignedIn(two)).toBe(false);
});

test('a password is set, used, changed only with the current one, and reset with a link', async () => {
  const { send, link, redeem, signIn, cookieOf, isSignedIn } = await setUp();
  const change = (cookie, body) => send('PUT', PASSWORD_ROUTE, body, cookie);
  const first = cookieOf(await redeem(await link()));
  expect((await change(first, { newPassword: 'short' })).json().detail).toContain('at least 12');
  expect((await change(first, { newPassword: PASSWORD })).statusCode).toBe(204);
  expect((await change(first, { newPassword: 'another password' })).statusCode).toBe(403);

  expect((await signIn('wrong')).json()).toEqual((await signIn(PASSWORD, 'nobody')).json());
  const second = cookieOf(await signIn(PASSWORD.normalize('NFD')));
  expect((await change(second, { currentPassword: PASSWORD, newPassword: 'another password' })).statusCode).toBe(204);
  expect([await isSignedIn(first), await isSignedIn(second)]).toEqual([false, true]);
  expect((await signIn(PASSWORD)).statusCode).toBe(401);

  expect((await change(cookieOf(await redeem(await link())), { newPassword: PASSWORD })).statusCode).toBe(204);
  expect((await signIn(PASSWORD)).statusCode).toBe(200);
});

test('a change made with a cookie must come from the server’s own origin', async () => {
  const publicUrl = 'https://audit.example.com';
  const { server, send, link, redeem, cookieOf } = await setUp({ publicUrl });
  expect((await redeem(await link(), { origin: 'http://localhost:8080' })).statusCode).toBe(403);
  const answer = await redeem(await link(), { origin: publicUrl });
  expect(answer.headers['set-cookie']).toContain('Secure');

  const cookie = cookieOf(answer);
  for (const origin of ['http://localhost:8080', 'null', 'https://other.example.com']) {
    expect((await send('DELETE', SESSION_ROUTE, undefined, { ...cookie, origin })).statusCode).toBe(403);
  }
  expect((await server.app.inject({ method: 'DELETE', url: SESSION_ROUTE, headers: cookie })).statusCode).toBe(403);
  expect((await send('DELETE', SESSION_ROUTE, undefined, { ...cookie, origin: publicUrl })).statusCode).toBe(204);
});

test('sign-in is limited for each account and each address', async () => {
  const { signIn, redeem } = await setUp();
  for (let attempt = 0; attempt < 10; attempt++) expect((await signIn('wrong')).statusCode).toBe(401);
  const refused = await signIn('wrong');
  expect(refused.json()).toMatchObject({ status: 429 });
  expect(Number(refused.headers['retry-after'])).toBeGreaterThan(0);
  expect((await signIn('wrong', 'other')).statusCode).toBe(401);
  for (let attempt = 12; attempt < 60; attempt++) expect((await redeem('wrong')).statusCode).toBe(401);
  expect((await redeem('wrong')).statusCode).toBe(429);
});

test('no secret reaches the disk', async () => {
  const { server, send, link, redeem, cookieOf } = await setUp();
  const cookie = cookieOf(await redeem(await link()));
  await send('PUT', PASSWORD_ROUTE, { newPassword: PASSWORD }, cookie);
  const secrets = [PASSWORD, cookie.cookie.split('=')[1], await link(), (await server.enrol()).key, server.enrolToken];
  const stored = await storedBytes(server.dataDirectory);
  expect(stored.includes('scrypt$')).toBe(true);
  expect(secrets.filter((secret) => stored.includes(secret))).toEqual([]);
});
