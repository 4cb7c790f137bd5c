import fc from 'fast-check';
import { expect, test } from 'vitest';
import { boundedKey } from '../../platform/database/bounded-key.ts';
import { finding } from '../../testing/reports.ts';
import { testServer } from '../../testing/test-server.ts';
import { deleteResolvedFindings } from '../history/findings.ts';
import { MAX_PATHS, pathKeysContaining } from './path-search.ts';

const text = (minLength, maxLength) =>
  fc.string({ unit: fc.constantFrom('a', 'A', '/', '%', '_', '"', 'é', '\u{1F600}'), minLength, maxLength });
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

test('a search finds just the paths with the text, in its case, as scans add and resolve them', async () => {
  const { read, scan } = await serverWith();
  const seen: string[] = [];
  const step = fc.tuple(fc.uniqueArray(path, { minLength: 1, maxLength: 8 }), fc.nat(), text(3, 4));
  for (const [paths, choice, other] of fc.sample(step, { seed: 8, numRuns: 40 })) {
    await scan(...paths);
    seen.push(...paths.filter((each) => !seen.includes(each)));
    const known = Array.from(seen[choice % seen.length]).slice(-3);
    for (const piece of [other, ...(known.length === 3 ? [known.join('')] : [])]) {
      const wanted = seen.filter((each) => each.includes(piece)).map(boundedKey);
      expect((await pathKeysContaining(read, piece)).sort()).toEqual(wanted.sort());
    }
  }
});

test('lists are right for a text that is too short or too common for the index', async () => {
  const { read, get } = await serverWith(
    '/z',
    ...Array.from({ length: MAX_PATHS + 1 }, (_, number) => `/srv/new-${number}`),
  );
  const listed = async (q) => (await get('finding-groups', { q, limit: '20' })).items.map((group) => group.path);
  for (const piece of ['/z', 'new-']) expect(await pathKeysContaining(read, piece)).toBeUndefined();
  expect(await listed('/z')).toEqual(['/z']);
  expect(await listed('new-')).toHaveLength(20);
});

test('a path is forgotten with its last finding', async () => {
  const { read, scan, database } = await serverWith('/srv/gone', '/srv/back');
  await scan();
  await scan('/srv/back');
  const ids = (await read.finding.findMany()).map(({ id }) => id);
  await database.write((queries) => deleteResolvedFindings(queries, ids));
  expect(await pathKeysContaining(read, 'srv')).toEqual(['/srv/back']);
});
