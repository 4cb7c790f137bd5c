import fc from 'fast-check';
import { expect, test } from 'vitest';
import { boundedKey } from '../../platform/database/bounded-key.ts';
import { finding } from '../../testing/reports.ts';
import { testServer } from '../../testing/test-server.ts';
import { pathKeysContaining, prepareSearch, SEARCH_LIMITS } from './path-search.ts';
import { PathSieve } from './path-sieve.ts';

const SMALL = { ...SEARCH_LIMITS, keysPerBlock: 3, rowsPerQuery: 10 };
const byBytes = (one, other) => Buffer.compare(Buffer.from(one), Buffer.from(other));
// The last two sort one way in JavaScript and the other in a database.
const text = (minLength, maxLength) =>
  fc.string({ unit: fc.constantFrom('a', 'b', '/', 'é', '\uFF21', '\u{1F600}'), minLength, maxLength });
const path = fc.oneof(
  { weight: 9, arbitrary: text(1, 8).map((rest) => `/${rest}`) },
  { weight: 1, arbitrary: text(1, 8).map((rest) => `/${'d'.repeat(196)}${rest}`) },
);

async function serverWith(...paths) {
  const server = await testServer();
  const host = await server.enrol();
  const scan = (...more) => host.scan({ findings: more.map((each) => finding(each)) });
  await scan(...paths);
  return { ...server, read: server.database.read, scan };
}

test('the ranges hold every path with the text, whether it came with a block or later', () => {
  const paths = fc.uniqueArray(path, { maxLength: 40 });
  const property = fc.property(paths, paths, text(1, 5), (early, late, piece) => {
    const sieve = new PathSieve();
    const sorted = early.map(boundedKey).sort(byBytes);
    while (sorted.length > 0) sieve.addBlock(sorted.splice(0, 3));
    for (const each of late) sieve.add(boundedKey(each));
    const ranges = sieve.rangesFor(piece, Infinity);
    for (const key of [...early, ...late].filter((each) => each.includes(piece)).map(boundedKey)) {
      expect(ranges.filter(({ first, last }) => byBytes(first, key) <= 0 && byBytes(key, last) <= 0)).toHaveLength(1);
    }
  });
  fc.assert(property, { seed: 8, numRuns: 500 });
});

test('blocks without the text are left out, and too many keys give no answer', () => {
  const sieve = new PathSieve();
  sieve.addBlock(['/etc/group', '/etc/shadow']);
  sieve.addBlock(['/srv/one', '/srv/two']);
  expect(sieve.rangesFor('shadow', 2)).toMatchObject([{ first: '/etc/group', last: '/etc/shadow' }]);
  expect(sieve.rangesFor('nowhere', 2)).toEqual([]);
  expect(sieve.rangesFor('/', 3)).toBeUndefined();
});

test('a search finds just the paths with the text, as scans add and resolve them', { timeout: 60_000 }, async () => {
  const { read, scan } = await serverWith();
  const seen = new Set<string>();
  const step = fc.tuple(fc.uniqueArray(path, { maxLength: 8 }), fc.boolean(), text(1, 4));
  await prepareSearch(read, undefined, SMALL);
  for (const [paths, prepares, piece] of fc.sample(step, { seed: 8, numRuns: 60 })) {
    await scan(...paths);
    for (const each of paths) seen.add(each);
    if (prepares) await prepareSearch(read, undefined, SMALL);
    const wanted = [...seen].filter((each) => each.includes(piece)).map(boundedKey);
    expect((await pathKeysContaining(read, piece)).sort()).toEqual(wanted.sort());
  }
});

test('lists are right while the sieve is missing, behind, or finds too much', async () => {
  const { read, scan, get } = await serverWith('/srv/old');
  const listed = async (q) => (await get('finding-groups', { q })).items.map((group) => group.path);
  expect(await pathKeysContaining(read, 'old')).toBeUndefined();
  expect(await listed('old')).toEqual(['/srv/old']);

  await prepareSearch(read, undefined, { ...SMALL, keysFound: 5 });
  await scan(...Array.from({ length: 40 }, (_, number) => `/srv/new-${number}`));
  expect(await pathKeysContaining(read, 'new-39')).toBeUndefined();
  expect(await listed('new-39')).toEqual(['/srv/new-39']);

  await prepareSearch(read, undefined, { ...SMALL, keysFound: 5 });
  expect(await pathKeysContaining(read, 'new-39')).toEqual(['/srv/new-39']);
  expect(await pathKeysContaining(read, 'new-3')).toBeUndefined();
  expect(await listed('new-3')).toHaveLength(11);
});

test('a sieve whose newest finding is another now, as after a failover, is made afresh', async () => {
  const { read, database } = await serverWith('/srv/before');
  await prepareSearch(read);
  await database.write(async (queries) => {
    await queries.finding.updateMany({ data: { path: '/var/after', pathKey: '/var/after' } });
    await queries.findingGroup.updateMany({ data: { pathKey: '/var/after' } });
  });
  expect(await pathKeysContaining(read, 'after')).toBeUndefined();
  await prepareSearch(read);
  expect(await pathKeysContaining(read, 'after')).toEqual(['/var/after']);
});
