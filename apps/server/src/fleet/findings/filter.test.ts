import { expect, test } from 'vitest';
import { finding } from '../../testing/reports.ts';
import { testServer } from '../../testing/test-server.ts';

test('path filters take their text literally', async () => {
  const server = await testServer();
  const long = `/z/${'L'.repeat(4000)}`;
  const all = ['/a', '/a-b', '/a/100%', '/a/B_c', '/a/bxc', '/a0', '/n\\x0a', long];
  const host = { hostname: 'web-1', labels: { env: 'a=b' } };
  await (await server.enrol()).scan({ host, findings: all.map((path) => finding(path)) });
  for (const [query, paths] of [
    [{ path: '/a' }, ['/a']],
    [{ under: '/a/' }, ['/a', '/a/100%', '/a/B_c', '/a/bxc']],
    [{ under: '/' }, all],
    [{ q: '%' }, ['/a/100%']],
    [{ q: '_c' }, ['/a/B_c']],
    [{ q: 'B' }, ['/a/B_c']],
    [{ q: '/b' }, ['/a/bxc']],
    [{ q: '\\x0a' }, ['/n\\x0a']],
    [{ q: '\x02' }, []],
    [{ q: long }, [long]],
    [{ label: 'env=a=b' }, all],
    [{ label: 'env=a' }, []],
  ]) {
    const { items } = await server.get('findings', query);
    expect(
      items.map(({ path }) => path),
      JSON.stringify(query),
    ).toEqual(paths);
  }
});

test('findings are selected and paged by their times', async () => {
  const server = await testServer();
  const host = await server.enrol();
  for (const paths of [['/a', '/b', '/c'], ['/a', '/d'], []])
    await host.scan({ findings: paths.map((path) => finding(path)) });
  const walk = async (query) => {
    const { items, nextCursor } = await server.get('findings', { status: 'resolved', limit: '1', ...query });
    return items.map(({ path }) => path).join() + (nextCursor ? await walk({ ...query, cursor: nextCursor }) : '');
  };
  expect(await walk({ order: 'oldest' })).toBe('/b/c/a/d');
  expect(await walk({ order: 'newest' })).toBe('/d/a/c/b');
  expect(await walk({ resolvedFrom: '2026-03-02T09:00:00Z', resolution: 'fixed' })).toBe('/a/d');
  expect(await walk({ firstSeenFrom: '2026-03-02T08:00:00Z' })).toBe('/d');
  expect(await walk({ resolution: 'retired' })).toBe('');
  expect(await walk({ status: 'open', at: '2026-03-02T07:00:00Z', order: 'newest' })).toBe('/c/b/a');
});
