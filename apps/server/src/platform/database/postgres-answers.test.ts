// One story is played on each database, and then every list is asked the same questions, ordinary and awkward.
import { createHash, randomBytes } from 'node:crypto';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createToken } from '../../access/auth/tokens.ts';
import { finding, RULE } from '../../testing/reports.ts';
import { MIGRATIONS, scratchDatabase, scratchDirectory } from '../../testing/scratch.ts';
import { bearer, testServer } from '../../testing/test-server.ts';
import { after, DAY } from '../time.ts';
import type { Database } from './database.ts';
import { openSqlite } from './sqlite.ts';

// So that both plays make the same ids.
const drawn = vi.hoisted(() => ({ ids: 0, bytes: 0 }));
vi.mock('node:crypto', async (original) => {
  const crypto = await original<typeof import('node:crypto')>();
  const draw = (count: number, outputLength: number) =>
    crypto.createHash('shake256', { outputLength }).update(`${count}`).digest();
  const randomUUID = () =>
    draw(drawn.ids++, 15)
      .toString('hex')
      .replace(/(.{8})(.{4})(.{3})(.{3})/, '$1-$2-4$3-8$4-');
  return { ...crypto, randomUUID, randomBytes: (length: number) => draw(drawn.bytes++, length) };
});

/** A locale orders these otherwise than bytes do, and LIKE reads some as patterns. */
const NAMES = ['a', 'B', 'a-b', 'a_b', 'ab', 'É', 'é', '100%', 'back\\\\slash', '😀', '\uFFFD'];
const TEXTS = ['a', 'b', 'A', 'É', '_', '%', '\\', '\\\\s', 'a\0', 'role=B', 'role=\0', '/srv', RULE];
const NUMBERS = ['1', '3', `${2 ** 31}`, `${2 ** 53}`];
const TIMES = [
  '0000-01-01T00:00:00+23:59',
  '1969-12-31T23:59:59Z',
  '2026-03-02T12:00:00+01:00',
  '9999-12-31T23:59:59-23:59',
];
const UNSTORABLE = ['nul\0here', 'lone\uD800half'];

async function playStory(server, ask) {
  // Past what an index entry may hold, even compressed.
  const noise = (length: number) => randomBytes(length / 2).toString('hex');
  const paths = [...NAMES, noise(4000)].map((name) => `/srv/${name}`);
  const severities = ['high', 'medium', 'low'];
  const hosts = [];
  for (const [index, name] of [...NAMES.slice(0, 7), noise(4000)].entries()) {
    const host = await server.enrol(name);
    hosts.push(host);
    await ask('PUT', `hosts/${host.id}/labels`, { labels: { role: NAMES[index % 3] } });
    const os = { id: name, version: name, name };
    const facts = { hostname: name, os: index % 3 ? os : undefined, labels: { [NAMES[index]]: '語'.repeat(200) } };
    for (const round of index === 0 ? [] : [0, 1]) {
      const own = paths.filter((_path, place) => (place + round) % index !== 1);
      const findings = own.map((path, place) => finding(path, { severity: severities[(place + index) % 3] }));
      await host.scan({ host: facts, findings });
    }
  }
  for (const findings of [[finding(`/${noise(132_000)}`)], []]) await hosts[4].scan({ findings });
  await ask('POST', `hosts/${hosts[4].id}/retire`);
  const expiresAt = after(server.clock(), 30 * DAY).toISOString();
  for (const [index, text] of [...NAMES.slice(0, 4), ...UNSTORABLE].entries()) {
    server.advance();
    await ask('POST', 'waivers', { rule: RULE, path: `/srv/${text}`, reason: `Because ${text}`, expiresAt });
    await ask('POST', 'waivers/preview', { rule: RULE, path: `/srv/${text}*` });
    await ask('POST', 'users', { username: text, role: 'viewer' });
    await ask('POST', 'tokens', { role: 'viewer', name: text });
    await ask('POST', 'destinations', { kind: 'email', name: text, recipients: ['ops@example.com'] });
    await ask('POST', 'report-schedules', { label: `role=${text}` });
    if (index > 3) await ask('PUT', `hosts/${hosts[1].id}/labels`, { labels: { role: text } });
  }
  for (const time of TIMES) {
    await ask('POST', 'tokens', { role: 'viewer', name: time, expiresAt: time });
    await ask('POST', 'waivers', { rule: RULE, path: '/other', reason: 'For a time', expiresAt: time });
    await ask('POST', 'audit-reports', { from: time, to: server.clock().toISOString() });
  }
  return hosts;
}

function valuesFor({ name, schema }, hostId: string): string[] {
  const described = JSON.stringify(schema);
  if (schema.enum) return schema.enum;
  if (described.includes('date-time')) return TIMES;
  if (/integer|number/.test(described)) return NUMBERS;
  if (name === 'cursor')
    return [2 ** 31, ['a\0', 'b']].map((key) => Buffer.from(JSON.stringify(key)).toString('base64url'));
  return /^(host|id)$/.test(name) ? [hostId, 'a\0', ...NUMBERS] : TEXTS;
}

async function answersOf(database: Database) {
  Object.assign(drawn, { ids: 0, bytes: 0 });
  const server = await testServer({ database });
  const headers = bearer(await createToken(server, { role: 'admin' }));
  const answers = new Map<string, { status: number; body: string }>();
  async function ask(method, path: string, payload?: object) {
    const response = await server.app.inject({ method, url: `/api/v1/${path}`, headers, payload });
    const body = response.body.replace(/[0-9a-f]{1000,}/g, (long) => createHash('md5').update(long).digest('hex'));
    answers.set(`${method} ${path} ${JSON.stringify(payload) ?? ''}`, { status: response.statusCode, body });
    return response.headers['content-type']?.startsWith('application/json') ? response.json() : {};
  }
  async function askPages(path: string, query: Record<string, string>) {
    const page = await ask('GET', `${path}?${new URLSearchParams(query)}`);
    if (page.nextCursor) await askPages(path, { ...query, cursor: page.nextCursor });
  }

  const { id: hostId } = (await playStory(server, ask))[3];
  const { paths } = await server.get('openapi.json');
  for (const [template, { get }] of Object.entries(paths)) {
    if (!get || !template.startsWith('/api/v1/') || /session|openapi|pdf$/.test(template)) continue;
    const route = template.replace('/api/v1/', '');
    const withId = (id: string) => route.replace(/\{\w+\}/, encodeURIComponent(id));
    const listed = route.includes('{') && (await ask('GET', route.split('/{')[0])).items?.[0];
    const path = withId(route.startsWith('hosts/') ? hostId : String(listed?.id));
    await askPages(path, { limit: '7' });
    // An export shares its filters with its list.
    if (route.startsWith('exports/')) continue;
    for (const parameter of get.parameters ?? []) {
      for (const value of valuesFor(parameter, hostId)) {
        if (parameter.in === 'path') await ask('GET', withId(value));
        else if (parameter.name === 'sort') await askPages(path, { sort: value, limit: '3' });
        else await ask('GET', `${path}?${new URLSearchParams({ [parameter.name]: value })}`);
      }
    }
  }
  return answers;
}

test('PostgreSQL gives the answers that SQLite gives, and neither fails', { timeout: 300_000 }, async () => {
  const postgres = await scratchDatabase();
  const sqlite = await openSqlite({ dataDirectory: scratchDirectory(), migrationsDirectory: MIGRATIONS });
  onTestFinished(() => sqlite.close());
  const expected = await answersOf(sqlite);
  const answers = await answersOf(postgres);

  expect([...expected.values()].filter(({ status }) => status < 300).length).toBeGreaterThan(300);
  expect
    .soft([...expected, ...answers].filter(([, { status }]) => status >= 500).map(([question]) => question))
    .toEqual([]);
  for (const [question, answer] of expected) expect.soft(answers.get(question), question).toEqual(answer);
});
