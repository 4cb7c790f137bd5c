import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Prisma } from '../../generated/prisma/client.ts';
import { ON_POSTGRES, scratchDatabase } from '../../testing/scratch.ts';
import { dialectOf } from './dialect.ts';

const { sql } = Prisma;
const awkward = fc.constantFrom(...'aB_-"\'\\{}, é😀\uFFFD\0\n%', '\uD800', 'NULL', '\\u0000');
const text = fc.string({ unit: awkward });
const stored = (value: string) => value.toWellFormed().replaceAll('\0', '\uFFFD');
const byBytes = (a: string, b: string) => Buffer.compare(Buffer.from(a), Buffer.from(b));

test('a reader and a transaction both know their dialect', async () => {
  const { read, write } = await scratchDatabase();
  const expected = ON_POSTGRES ? 'postgresql' : 'sqlite';
  expect([dialectOf(read).name, await write(async (queries) => dialectOf(queries).name)]).toEqual([expected, expected]);
});

test('rows come back as they went in, with text ordered by its bytes', async () => {
  const { read } = await scratchDatabase();
  const db = dialectOf(read);
  const at = fc.date({ min: new Date(0), max: new Date('9999-12-31'), noInvalidDate: true });
  const row = fc.record({ name: text, count: fc.option(fc.maxSafeInteger()), flag: fc.boolean(), at });
  const property = fc.asyncProperty(fc.array(row), async (rows) => {
    const table = db.rows('r', { name: 'text', count: 'integer', flag: 'boolean', at: 'time' }, rows);
    const cells = [sql`"name"`, sql`"count"`, sql`CASE WHEN "flag" THEN 1 ELSE 0 END`, db.milliseconds(sql`"at"`)];
    const [{ json }] = await read.$queryRaw`SELECT ${db.jsonRows(cells, sql`"name", "key"`)} AS "json" FROM ${table}`;
    const expected = rows.map(({ name, count, flag, at }) => [stored(name), count, Number(flag), at.getTime()]);
    expect(JSON.parse(json)).toEqual(expected.sort(([a], [b]) => byBytes(a, b)));
  });
  await fc.assert(property, { seed: 8, numRuns: 60 });
});

test('lists, positions and extremes', async () => {
  const { read, write } = await scratchDatabase();
  const db = dialectOf(read);
  const names = ['b', 'B', 'a\\', 'é😀a'];
  await write((queries) => queries.marker.createMany({ data: names.map((name) => ({ name })) }));
  const [three, big] = [db.typed('integer', 3), db.typed('integer', 2 ** 40)];
  expect(await read.$queryRaw`SELECT "name" FROM "Marker" WHERE ${db.among(sql`"name"`, 'text', [])}`).toEqual([]);
  const rows = await read.$queryRaw`
    SELECT "name", ${db.position(sql`"name"`, 'a')} AS "place", ${db.least(three, big)} / 2 AS "half",
      ${db.greatest(three, big)} AS "most"
    FROM ${db.values('v', 'text', names)} ${db.thenJoin} "Marker" ON "name" = v."value"
    WHERE ${db.among(sql`"name"`, 'text', ['B', 'a\\', 'é😀a'])} ORDER BY v."key" DESC`;
  expect(rows.map(({ name, place, half, most }) => [name, ...[place, half, most].map(Number)])).toEqual([
    ['é😀a', 3, 1, 2 ** 40],
    ['a\\', 1, 1, 2 ** 40],
    ['B', 0, 1, 2 ** 40],
  ]);
});

test('ids go past 32 bits, and times keep their milliseconds', async () => {
  const { read, write } = await scratchDatabase();
  const entry = {
    id: 2 ** 40,
    at: new Date('2026-03-02T06:00:00.123Z'),
    actor: '',
    action: '',
    subject: '',
    details: '',
    labels: '[]',
  };
  await write((queries) => queries.auditEntry.create({ data: entry }));
  expect(await read.auditEntry.findMany({ where: { id: { gt: 2 ** 39 }, at: entry.at } })).toEqual([entry]);
});

test('NUL and lone surrogates are stored, and found, as U+FFFD', async () => {
  const { read, write } = await scratchDatabase();
  await write((queries) => queries.marker.create({ data: { name: 'a\0b\uD800c' } }));
  expect(await read.marker.findMany({ where: { name: 'a\0b\uD800c' } })).toEqual([{ name: 'a\uFFFDb\uFFFDc' }]);
});
