import { existsSync, readdirSync, readlinkSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import fc from 'fast-check';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { MIGRATIONS, scratchDirectory } from '../../testing/scratch.ts';
import { openSqlite } from './sqlite.ts';

// Inside the project, so that the bundle finds the SQLite library.
const THREAD_SCRIPT = join(import.meta.dirname, `../../node_modules/.cache/sqlite-thread-${process.pid}.mjs`);
const part = (hash: string, content = '[]') => ({ data: { hash, content } });

async function open(threadScript?: string) {
  const database = await openSqlite({
    dataDirectory: scratchDirectory(),
    migrationsDirectory: MIGRATIONS,
    threadScript,
  });
  onTestFinished(() => database.close());
  return database;
}

beforeAll(async () => {
  const entryPoints = [join(import.meta.dirname, 'sqlite-thread.ts')];
  await build({
    entryPoints,
    outfile: THREAD_SCRIPT,
    bundle: true,
    platform: 'node',
    format: 'esm',
  });
  return () => rmSync(THREAD_SCRIPT);
});

describe.each([
  ['on this thread', undefined],
  ['in threads', THREAD_SCRIPT],
])('%s', (_name, threadScript) => {
  test('values of each kind, and the kind of an error, come back whole', async () => {
    const database = await open(threadScript);
    const at = new Date('2026-03-02T06:00:00.123Z');
    const content = Uint8Array.from([9, 0, 255, 1, 9]).subarray(1, 4);
    await database.write(async ({ auditReport, auditReportChunk }) => {
      await auditReport.create({
        data: { id: 'é😀', periodFrom: at, periodTo: at, createdAt: at, entry: '', digest: '' },
      });
      await auditReportChunk.create({ data: { reportId: 'é😀', position: 1, content } });
    });
    expect(await database.read.auditReport.findFirst({ include: { chunks: true } })).toMatchObject({
      id: 'é😀',
      scheduleId: null,
      periodTo: at,
      chunks: [{ position: 1, content: Uint8Array.from([0, 255, 1]) }],
    });
    expect(await database.read.$queryRaw`SELECT ${2n ** 62n + 1n} AS big`).toEqual([{ big: 2n ** 62n + 1n }]);
    await database.write((queries) => queries.scanPart.create(part('a')));
    await expect(database.write((queries) => queries.scanPart.create(part('a')))).rejects.toMatchObject({
      code: 'P2002',
    });
  });

  test('of writes that share a commit, just those that succeed are kept, in order', async () => {
    const database = await open(threadScript);
    const fates = fc.array(fc.constantFrom('succeeds', 'throws', 'is refused'), { maxLength: 70, size: 'max' });
    const property = fc.asyncProperty(fates, async (each) => {
      await database.write((queries) => queries.scanPart.deleteMany());
      const results = await Promise.allSettled(
        each.map((fate, index) =>
          database.write(async (queries) => {
            const before = await queries.scanPart.count();
            await queries.scanPart.create(part(String(index)));
            if (fate === 'throws') throw new Error('on purpose');
            if (fate === 'is refused') await queries.scanPart.create(part(String(index)));
            return before;
          }),
        ),
      );
      const kept = each.flatMap((fate, index) => (fate === 'succeeds' ? [index] : []));
      expect(results.map((result) => (result.status === 'fulfilled' ? result.value : -1))).toEqual(
        each.map((_fate, index) => kept.indexOf(index)),
      );
      const stored = await database.read.scanPart.findMany();
      expect(stored.map(({ hash }) => Number(hash)).sort((a, b) => a - b)).toEqual(kept);
    });
    await fc.assert(property, { seed: 8, numRuns: 12 });
  });

  test('once the database is full, no write is acknowledged without being kept, nor kept in part', async () => {
    const database = await open(threadScript);
    await database.write(async (queries) => {
      const [{ page_count }] = await queries.$queryRaw`PRAGMA page_count`;
      await queries.$queryRawUnsafe(`PRAGMA max_page_count = ${Number(page_count) + 20}`);
    });
    const sizes = [1, 1, 500_000, 1, 500_000, 1];
    const results = await Promise.allSettled(
      sizes.map((size, index) =>
        database.write(async (queries) => {
          const large = queries.scanPart.create(part(`${index} first`, 'x'.repeat(size)));
          await Promise.all([large, queries.scanPart.create(part(`${index} second`))]);
        }),
      ),
    );
    expect(results[2].reason.message).toMatch(/full/);
    expect(results[5].status).toBe('fulfilled');
    expect((await database.read.scanPart.findMany({ orderBy: { hash: 'asc' } })).map(({ hash }) => hash)).toEqual(
      results.flatMap(({ status }, index) => (status === 'fulfilled' ? [`${index} first`, `${index} second`] : [])),
    );
  });
});

test('in threads, a query that is stuck holds up neither reads nor this thread', async () => {
  const dataDirectory = scratchDirectory();
  const options = { dataDirectory, migrationsDirectory: MIGRATIONS, threadScript: THREAD_SCRIPT };
  const [one, other] = [await openSqlite(options), await openSqlite(options)];
  let stuck: Promise<unknown>;
  await one.write(async (queries) => {
    await queries.scanPart.create(part('a'));
    stuck = other.write((later) => later.scanPart.count());
    expect(await Promise.all([1, 2, 3, 4, 5, 6].map(() => other.read.scanPart.count()))).toEqual([0, 0, 0, 0, 0, 0]);
  });
  expect(await stuck).toBe(1);
  await Promise.all([one.close(), other.close()]);
});

test('a wide write needs no temporary file, since /tmp may be small', async () => {
  const dataDirectory = join(scratchDirectory(), "it's here");
  const database = await openSqlite({ dataDirectory, migrationsDirectory: MIGRATIONS });
  onTestFinished(() => database.close());
  const spilled = await database.write(async (queries) => {
    await queries.scanPart.create(part('large', 'a'.repeat(2 ** 20)));
    await queries.$executeRaw`SAVEPOINT wide`;
    await queries.scanPart.updateMany({ data: { content: 'b'.repeat(2 ** 20) } });
    const descriptors = readdirSync('/proc/self/fd').map((number) => `/proc/self/fd/${number}`);
    return descriptors.filter((link) => existsSync(link) && readlinkSync(link).includes('/etilqs_'));
  });
  expect(spilled).toEqual([]);
  expect(readdirSync(dataDirectory).filter((name) => !name.startsWith('hierwatch.db'))).toEqual([]);
});
