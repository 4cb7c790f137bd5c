import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { OIDC_CALLBACK_ROUTE, OIDC_ROUTE, SESSION_COOKIE, usernameSchema } from '@hierwatch/contracts';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { buildApp } from '../../../entry/app.ts';
import { loadOidc, oidcKeysSchema } from '../../../entry/cli/oidc-settings.ts';
import { loadSettings } from '../../../entry/cli/settings.ts';
import { MINUTE } from '../../../platform/time.ts';
import { scratchDirectory } from '../../../testing/scratch.ts';
import { testServer } from '../../../testing/test-server.ts';
import { createSignInLink } from '../sign-in-links.ts';
import { CLIENT, startProvider } from '../testing/oidc-provider.ts';
import { limitFrom, missingGroups, nameFrom, roleFrom } from './claims.ts';

const publicUrl = 'https://audit.example.com';
const KEYS = {
  oidcClientId: CLIENT.id,
  oidcClientSecret: CLIENT.secret,
  oidcAdminGroups: ['root'],
  oidcViewerGroups: ['staff'],
};

const cookiesOf = (response) => Object.fromEntries(response.cookies.map(({ name, value }) => [name, value]));

async function setUp(keys = {}) {
  const people = { s1: { preferred_username: 'Admin', groups: ['staff', 'root'] }, s2: { email: 'guest@example.com' } };
  const provider = await startProvider(people);
  onTestFinished(provider.stop);
  const [tokenRequests, log] = [[], []];
  provider.serve(publicUrl + OIDC_CALLBACK_ROUTE, (request) => tokenRequests.push(request));
  const server = await testServer({
    publicUrl,
    logLevel: 'warn',
    logStream: { write: (line) => log.push(JSON.parse(line).msg) },
    oidc: loadOidc({ oidcIssuer: provider.issuer, ...KEYS, ...keys }),
  });

  async function leave(subject, altered = {}) {
    const started = await server.app.inject({ url: OIDC_ROUTE });
    const url = new URL(started.headers.location);
    for (const [name, value] of Object.entries(altered)) url.searchParams.set(name, value);
    const back = await provider.visit(url, subject);
    return { url: back.pathname + back.search, cookies: cookiesOf(started) };
  }
  async function comeBack(request) {
    const response = await server.app.inject(request);
    const failure = new URL(response.headers.location, publicUrl).searchParams.get('failure');
    const cookies = cookiesOf(response);
    expect(SESSION_COOKIE in cookies).toBe(failure === null);
    const user = async () => (await server.app.inject({ url: '/api/v1/session', cookies })).json().user;
    return { failure, cookies, user, response };
  }
  const signIn = async (subject, altered = {}) => comeBack(await leave(subject, altered));
  return { server, provider, people, leave, comeBack, signIn, tokenRequests, log };
}

test('a sign-in that one server began is finished by another', async () => {
  const { server, provider, leave } = await setUp();
  const oidc = loadOidc({ oidcIssuer: provider.issuer, ...KEYS });
  const other = await buildApp({ database: server.database, clock: server.clock, publicUrl, oidc });
  onTestFinished(() => other.close());
  const response = await other.inject(await leave('s1'));
  expect([response.headers.location, SESSION_COOKIE in cookiesOf(response)]).toEqual(['/sign-in', true]);
});

test('an identity never takes over a local account, and its role follows its groups', async () => {
  const { server, people, signIn } = await setUp();
  await createSignInLink(server, publicUrl);
  const first = await signIn('s1');
  const user = await first.user();
  expect(user).toMatchObject({ username: 'Admin-oidc', role: 'admin' });
  expect(first.response.cookies.at(-1)).toMatchObject({
    name: SESSION_COOKIE,
    secure: true,
    httpOnly: true,
    sameSite: 'Lax',
  });

  const own = (method, path, payload) =>
    server.app.inject({
      method,
      url: `/api/v1/${path}`,
      payload,
      cookies: first.cookies,
      headers: { origin: publicUrl },
    });
  expect((await own('PUT', 'account/password', { newPassword: 'a long enough password' })).statusCode).toBe(409);
  expect((await own('POST', `users/${user.id}/reset`)).statusCode).toBe(409);
  expect((await own('PATCH', `users/${user.id}`, { role: 'viewer' })).statusCode).toBe(409);
  await expect(createSignInLink(server, publicUrl, user.username)).rejects.toThrow('through OIDC');

  people.s1 = { preferred_username: 'renamed', groups: ['staff'] };
  await signIn('s1');
  expect(await first.user()).toEqual({ ...user, role: 'viewer' });
  people.s1.groups = [];
  expect((await signIn('s1')).failure).toBe('no-role');
  expect(await first.user()).toBeUndefined();
});

test('a stranger gets nothing, unless there is a default role; a disabled user stays out', async () => {
  const strict = await setUp();
  expect((await strict.signIn('s2')).failure).toBe('no-role');
  expect((await strict.signIn('nobody')).failure).toBe('denied');
  expect(await strict.server.database.read.user.count()).toBe(0);

  const { server, signIn } = await setUp({ oidcDefaultRole: 'viewer' });
  // The same subject at another issuer is another person.
  const namesake = {
    id: 'other',
    username: 'other',
    role: 'admin',
    oidcIssuer: 'https://old.example.com',
    oidcSubject: 's2',
    createdAt: server.clock(),
  } as const;
  await server.database.write((queries) => queries.user.create({ data: namesake }));
  const user = await (await signIn('s2')).user();
  expect(user).toMatchObject({ username: 'guest@example.com', role: 'viewer' });
  await server.asAdmin('PATCH', `users/${user.id}`, { disabled: true });
  expect((await signIn('s2')).failure).toBe('disabled');
});

test('an answer counts only in the browser that asked, once, and in time', async () => {
  const { server, leave, comeBack, signIn } = await setUp();
  const [mine, theirs] = [await leave('s1'), await leave('s1')];
  for (const cookies of [{}, theirs.cookies, { hierwatch_oidc: `x${mine.cookies.hierwatch_oidc}` }]) {
    expect((await comeBack({ url: mine.url, cookies })).failure).toBe('expired');
  }
  expect((await comeBack(mine)).failure).toBeNull();
  expect((await comeBack(mine)).failure).toBe('failed');
  expect((await signIn('s1', { nonce: 'another' })).failure).toBe('failed');
  expect((await signIn('s1', { code_challenge: 'a'.repeat(43) })).failure).toBe('failed');
  server.advance(10 * MINUTE);
  expect((await comeBack(theirs)).failure).toBe('expired');
});

test('a wrong client secret fails, and a provider that is down is said to be', async () => {
  const { server, provider, leave, comeBack, signIn } = await setUp({ oidcClientSecret: 'wrong' });
  expect((await signIn('s1')).failure).toBe('failed');
  const underWay = await leave('s1');
  provider.stop();
  expect((await comeBack(underWay)).failure).toBe('unavailable');
  expect((await comeBack({ url: OIDC_ROUTE })).failure).toBe('unavailable');
  const token = (await createSignInLink(server, publicUrl)).split('#')[1];
  expect(
    (await server.app.inject({ method: 'POST', url: '/api/v1/session/link', payload: { token } })).statusCode,
  ).toBe(200);
});

test('groups match whole, also in a nested claim or a single string', () => {
  const role = (claims, oidcGroupsClaim) =>
    roleFrom(claims, loadOidc({ oidcIssuer: publicUrl, ...KEYS, oidcGroupsClaim }));
  expect(role({ groups: 'root' }, 'groups')).toBe('admin');
  expect(role({ groups: 'not-root' }, 'groups')).toBeUndefined();
  expect(role({ realm: { roles: ['staff'] } }, 'realm.roles')).toBe('viewer');
  expect(role({ 'https://example.com/groups': ['root'] }, 'https://example.com/groups')).toBe('admin');
});

test('any claims give a valid username', () => {
  const claims = fc.record({
    iss: fc.constant(''),
    sub: fc.string(),
    preferred_username: fc.oneof(fc.jsonValue(), fc.string({ unit: 'binary', maxLength: 300, size: 'max' })),
  });
  fc.assert(
    fc.property(claims, (each) => usernameSchema.safeParse(`${nameFrom(each)}-oidc99`).success),
    { seed: 1 },
  );
});

test('settings name what is wrong with them, and the secret may be in a file', () => {
  const directory = scratchDirectory();
  const config = join(directory, 'server.toml');
  const load = (...lines) => {
    writeFileSync(config, lines.join('\n'));
    return loadOidc(loadSettings({ config }, { HOME: directory }));
  };
  const usual = ['oidc-issuer = "https://id.example.com/realm"', 'oidc-client-id = "a"', 'oidc-admin-groups = "x, y"'];
  const secretFile = 'oidc-client-secret-file = "secret"';
  expect(load()).toBeUndefined();
  expect(() => load(...usual, secretFile)).toThrow('cannot read oidc-client-secret-file');
  for (const encoding of ['utf8', 'utf16le'] as const) {
    writeFileSync(join(directory, 'secret'), '\ufeffhush\r\n', encoding);
    expect(load(...usual, secretFile, 'oidc-viewer-groups = ["cn=a,dc=b"]')).toMatchObject({
      clientSecret: 'hush',
      groups: { admin: ['x', 'y'], viewer: ['cn=a,dc=b'] },
    });
  }
  expect(() => load(...usual, secretFile, 'oidc-client-secret = "b"')).toThrow('only one of');
  expect(() => load(...usual.slice(1))).toThrow('needs oidc-issuer');
  expect(() => load(...usual.slice(0, 2))).toThrow('gives nobody a role');
  for (const host of ['id.example.com', '127.0.0.1.example.com']) {
    expect(() => load(`oidc-issuer = "http://${host}"`, ...usual.slice(1))).toThrow('only for loopback');
  }
});

test('groups give labels, and once any does, a person in none of them gets no host', async () => {
  const groupLabels = ['staff:team=pay', 'cn=x,ou=a:b:team=web', 'sre:*'];
  const { oidcGroupLabels } = loadSettings(
    {},
    {
      HIERWATCH_OIDC_ISSUER: publicUrl,
      HIERWATCH_OIDC_CLIENT_ID: 'a',
      HIERWATCH_OIDC_DEFAULT_ROLE: 'viewer',
      HIERWATCH_OIDC_GROUP_LABELS: groupLabels[0],
    },
  );
  const { people, signIn } = await setUp({ oidcGroupLabels });
  expect(await (await signIn('s1')).user()).toMatchObject({ role: 'admin', labels: ['team=pay'] });
  people.s1.groups = ['root'];
  expect((await signIn('s1')).failure).toBe('no-role');

  const settings = {
    groupsClaim: 'groups',
    groupLabels: oidcKeysSchema.parse({ oidcGroupLabels: groupLabels }).oidcGroupLabels,
  };
  expect(limitFrom({ groups: ['cn=x,ou=a:b', 'staff'] }, settings)).toEqual(['team=pay', 'team=web']);
  expect(limitFrom({ groups: ['sre', 'staff'] }, settings)).toEqual([]);
});

test.each([
  [undefined, true],
  ['client_secret_post', false],
])('with oidc-client-auth %s, the secret goes in a header: %s', async (oidcClientAuth, isBasic) => {
  const { signIn, tokenRequests } = await setUp({ oidcClientAuth });
  expect((await signIn('s1')).failure).toBe(null);
  expect(tokenRequests.map(({ headers }) => 'authorization' in headers)).toEqual([isBasic]);
});

test('an admin in too many groups for a token keeps their role, and the log says why groups are missing', async () => {
  const { signIn, people, log } = await setUp({ oidcDefaultRole: 'viewer' });
  const { user } = await signIn('s1');
  people.s1 = { preferred_username: 'Admin', hasgroups: true };
  expect((await signIn('s1')).failure).toBe('too-many-groups');
  expect(await user()).toMatchObject({ role: 'admin' });
  await signIn('s2');
  expect(log).toEqual([
    expect.stringMatching(/Admin.*too many groups/),
    expect.stringMatching(/guest.*"groups".*Keycloak/),
  ]);

  const pointer = { iss: '', sub: '', _claim_names: { groups: 'src1' } };
  expect(missingGroups(pointer, loadOidc({ oidcIssuer: publicUrl, ...KEYS }))).toBe('too-many');
});
