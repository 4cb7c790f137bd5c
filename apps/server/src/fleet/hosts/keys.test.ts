import { createHash } from 'node:crypto';
import { AGENT_PROBLEM_TYPES, SENDER_HEADERS } from '@hierwatch/contracts';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createToken } from '../../access/auth/tokens.ts';
import { DAY } from '../../platform/time.ts';
import { bearer, testServer } from '../../testing/test-server.ts';

async function setUp() {
  const server = await testServer({ logLevel: 'silent' });
  const call = (route: string, key: string, payload = {}, headers = {}) =>
    server.app.inject({
      method: 'POST',
      url: `/api/v1/agent/${route}`,
      headers: { ...bearer(key), ...headers },
      payload,
    });
  return { server, call, works: async (key: string) => (await call('policies', key)).statusCode === 200 };
}

test('wherever a rotation is cut short, the key that the host has stored works, and no key before it', async () => {
  const { server, call, works } = await setUp();
  const steps = fc.array(fc.constantFrom('answer lost', 'stored', 'stored and used'), { maxLength: 5 });
  const property = fc.asyncProperty(steps, async (rotations) => {
    const host = await server.enrol();
    const [issued, stored] = [[host.key], [host.key]];
    for (const end of rotations) {
      const { hostKey } = (await call('key', stored.at(-1))).json();
      issued.push(hostKey);
      if (end !== 'answer lost') stored.push(hostKey);
      if (end === 'stored and used') expect(await works(hostKey)).toBe(true);
    }
    expect(await works(stored.at(-1))).toBe(true);
    for (const key of issued.slice(0, issued.indexOf(stored.at(-1)))) expect(await works(key)).toBe(false);
  });
  await fc.assert(property, { seed: 1, numRuns: 25 });
  expect((await server.asAdmin('GET', 'audit-log?action=host.rotate-key')).json().items[0].actor).toBe('agent');
});

test('a revoked key is called so, and takes a rotation under way with it', async () => {
  const { server, call, works } = await setUp();
  const [revoked, retired] = [await server.enrol(), await server.enrol()];
  const { hostKey: next } = (await call('key', revoked.key)).json();
  await server.asAdmin('DELETE', `hosts/${revoked.id}/key`);
  await server.asAdmin('POST', `hosts/${retired.id}/retire`);
  const problem = { status: 401, type: AGENT_PROBLEM_TYPES.unknownKey, revoked: true };
  expect((await call('policies', revoked.key)).json()).toMatchObject({
    ...problem,
    detail: expect.stringContaining('key was revoked'),
  });
  expect((await call('policies', retired.key)).json()).toMatchObject({
    ...problem,
    detail: expect.stringContaining('was retired'),
  });
  expect((await server.get('unknown-hosts')).items).toEqual([]);
  expect(await works(next)).toBe(false);
});

test('agents with an unknown key are listed, until they enrol again or stop calling', async () => {
  const { server, call } = await setUp();
  const named = (name: string) => ({ [SENDER_HEADERS.hostname]: name });
  await call('check-in', 'hwk_a', {}, named('new-1'));
  server.advance(1000);
  await call('check-in', 'hwk_b', {}, named('new-2'));
  server.advance(1000);
  await call('reports', 'hwk_c');
  const names = async () => (await server.get('unknown-hosts')).items.map(({ name }) => name);
  expect(await names()).toEqual(['new-1', 'new-2', null]);
  const team = bearer(await createToken(server, { role: 'admin', labels: ['team=pay'] }));
  expect((await server.app.inject({ url: '/api/v1/unknown-hosts', headers: team })).json().items).toEqual([]);

  const previousKeyHash = createHash('sha256').update('hwk_a').digest('base64url');
  await call('enrol', server.enrolToken, { host: { hostname: 'new-1' }, previousKeyHash });
  expect(await names()).toEqual(['new-2', null]);
  await server.enrol('released agent');
  expect(await names()).toEqual(['new-2']);
  server.advance(8 * DAY);
  expect(await names()).toEqual([]);
});
