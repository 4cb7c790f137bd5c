import { expect, test } from 'vitest';
import { createToken } from '../../access/auth/tokens.ts';
import { finding, RULE } from '../../testing/reports.ts';
import { bearer, testServer } from '../../testing/test-server.ts';
import { EXPORT_PAGE_SIZE } from './stream.ts';
import { csvObjects } from './testing/parse-csv.ts';

test('each export holds what its list holds, under the same filters', async () => {
  const server = await testServer();
  const headers = bearer(await createToken(server, { role: 'admin' }));
  const get = (path: string, query: object) => server.app.inject({ url: `/api/v1/${path}`, query, headers });
  for (const name of ['a', 'b']) {
    await (await server.enrol(name)).scan({ findings: [finding(`/${name}`), finding(`/${name}-waived`)] });
    const waiver = { rule: RULE, path: `/${name}-waived`, reason: '=1+1 is fine', expiresAt: '2026-04-01T00:00:00Z' };
    expect((await server.asAdmin('POST', 'waivers', waiver)).statusCode).toBe(201);
  }
  const lists = [
    ['findings', {}, 2],
    ['findings', { host: 'a', status: 'waived' }, 1],
    ['finding-groups', { q: '/b' }, 1],
    ['hosts', { sort: '-name' }, 2],
    ['hosts', { state: 'silent' }, 0],
    ['scans', { host: 'b' }, 1],
    ['waivers', {}, 2],
    ['audit-log', { action: 'waiver.create' }, 2],
  ] as const;
  for (const [list, filters, count] of lists) {
    const { items } = (await get(list, filters)).json();
    expect(items, list).toHaveLength(count);
    expect((await get(`exports/${list}`, { ...filters, format: 'json' })).json()).toEqual(items);

    const csv = await get(`exports/${list}`, filters);
    expect(csvObjects(csv.body)).toHaveLength(count);
    expect(csv.rawPayload.subarray(0, 4)).toEqual(Buffer.from('\ufeff"'));
    expect(csv.headers).toMatchObject({
      'content-type': 'text/csv; charset=utf-8',
      'content-disposition': `attachment; filename="hierwatch-${list}-2026-03-02.csv"`,
    });
  }
});

test('an export runs on past a page, and holds each row once', async () => {
  const server = await testServer();
  const paths = Array.from({ length: 2 * EXPORT_PAGE_SIZE + 1 }, (_, index) => `/srv/${1e4 + index}`);
  await (await server.enrol()).scan({ findings: paths.map((path) => finding(path)) });
  for (const list of ['findings', 'finding-groups']) {
    expect((await server.get(`exports/${list}`, { format: 'json' })).map(({ path }) => path)).toEqual(paths);
    expect(csvObjects((await server.request(`exports/${list}`)).body).map(({ path }) => path)).toEqual(paths);
  }
});

test('a refusal is a problem, never a file', async () => {
  const server = await testServer();
  const refusals = [
    ['audit-log', {}, 403],
    ['findings', { format: 'xlsx' }, 400],
    ['findings', { severity: 'dire' }, 400],
    ['findings', { pathOf: '7' }, 404],
    ['findings', { pathOf: '7', path: '/a' }, 400],
    ['users', {}, 404],
  ] as const;
  for (const [list, query, status] of refusals) {
    const response = await server.request(`exports/${list}`, query);
    expect([response.json().status, response.headers['content-disposition']]).toEqual([status, undefined]);
  }
});
