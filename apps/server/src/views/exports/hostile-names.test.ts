import { expect, test } from 'vitest';
import { finding } from '../../testing/reports.ts';
import { testServer } from '../../testing/test-server.ts';
import { csvObjects } from './testing/parse-csv.ts';

/** A name, text that only it contains, and its cell in a spreadsheet where that differs. */
const CASES: [name: string, search: string, cell?: string][] = [
  ['<img src=x onerror="alert(1)">', '<img src'],
  ['=cmd|calc', '=cmd', "'=cmd|calc"],
  ['  @SUM(A1)', '@SUM', "'  @SUM(A1)"],
  ['-2+3', '2+3', "'-2+3"],
  ['100%', '%'],
  ['a_b', '_'],
  ['axb', 'axb'],
  ['star*?[a]', '*?['],
  ["it's, quoted", "'s,"],
  ['line\\x0abreak', '\\x0a'],
  ['w'.repeat(4000), 'w'.repeat(3999)],
  ['語'.repeat(4000), '語語'],
];

test('paths and host names are listed, filtered and exported as they are', async () => {
  const server = await testServer();
  for (const [name] of CASES) {
    await (await server.enrol(name)).scan({ findings: [finding(`/srv/${name}`, { observed: name })] });
  }

  /** The list, having checked that its JSON export is the same, and its CSV export. */
  async function read(list: string, query: Record<string, string>) {
    const { items } = await server.get(list, query);
    expect(await server.get(`exports/${list}`, { ...query, format: 'json' })).toEqual(items);
    return { items, rows: csvObjects((await server.request(`exports/${list}`, query)).body) };
  }

  for (const [name, q, cell = name] of CASES) {
    const path = `/srv/${name}`;
    for (const query of [{ q }, { path }, { under: path }, { host: name }]) {
      expect(await read('findings', query), Object.entries(query).join().slice(0, 50)).toMatchObject({
        items: [{ path, host: { name }, observed: name }],
        rows: [{ path, host: cell, observed: cell }],
      });
    }
    expect(await read('hosts', { q })).toMatchObject({ items: [{ name }], rows: [{ name: cell }] });
    expect(await read('scans', { host: name })).toMatchObject({ items: [{ host: { name } }], rows: [{ host: cell }] });

    const groups = await read('finding-groups', { q });
    expect(groups).toMatchObject({ items: [{ path }], rows: [{ path, example_host: cell, hosts: '1' }] });
    const pathOf = groups.items[0].example.id;
    expect(await server.get('exports/findings', { pathOf, format: 'json' })).toMatchObject([{ path }]);
  }
});

test('case matters in paths, and a cursor stays short however long they are', async () => {
  const server = await testServer();
  const long = `/${'語'.repeat(4000)}`;
  const paths = ['/srv/Data', '/srv/data', `${long}1`, `${long}2`];
  await (await server.enrol()).scan({ findings: paths.map((path) => finding(path)) });
  for (const list of ['findings', 'finding-groups']) {
    expect((await server.get(list, { q: 'Data' })).items).toMatchObject([{ path: '/srv/Data' }]);
    expect((await server.get(list, { q: 'DATA' })).items).toEqual([]);
    const { nextCursor: cursor } = await server.get(list, { limit: '3' });
    expect(cursor.length).toBeLessThan(100);
    expect((await server.get(list, { cursor })).items).toMatchObject([{ path: `${long}2` }]);
  }
});
