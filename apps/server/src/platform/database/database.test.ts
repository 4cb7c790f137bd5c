import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { migrationsWith, scratchDatabase, scratchDirectory } from '../../testing/scratch.ts';

const part = (hash) => ({ data: { hash, content: '[]' } });

test('a failed write is unseen, undone, and takes no other write with it', async () => {
  const database = await scratchDatabase();
  let seenMeanwhile: number;
  const failing = database.write(async (queries) => {
    await queries.scanPart.create(part('lost'));
    await sleep(20);
    seenMeanwhile = await database.read.scanPart.count();
    throw new Error('on purpose');
  });
  const other = database.write((queries) => queries.scanPart.create(part('kept')));
  await expect(failing).rejects.toThrow('on purpose');
  await other;
  expect(seenMeanwhile).toBe(0);
  expect(await database.read.scanPart.findMany()).toMatchObject([{ hash: 'kept' }]);
  await expect(database.read.scanPart.create(part('stray'))).rejects.toThrow(/read-?only/);
});

test('a later migration applies whole or not at all, and then the older release is refused', async () => {
  const directory = scratchDirectory();
  await (await scratchDatabase(directory)).write((queries) => queries.scanPart.create(part('a')));
  await expect(scratchDatabase(directory, migrationsWith('DELETE FROM "ScanPart"; nonsense;'))).rejects.toThrow(
    'syntax error',
  );
  const upgraded = await scratchDatabase(directory, migrationsWith('CREATE TABLE "Later" ("id" TEXT);'));
  expect(await upgraded.read.scanPart.count()).toBe(1);
  await expect(scratchDatabase(directory)).rejects.toThrow(/newer release.*9999_later/);
});

test('closing keeps the writes that were asked for, and refuses a later one', async () => {
  const directory = scratchDirectory();
  const database = await scratchDatabase(directory);
  const early = database.write((queries) => queries.scanPart.create(part('early')));
  await database.close();
  await early;
  await expect(database.write((queries) => queries.scanPart.create(part('late')))).rejects.toThrow('has been closed');
  expect(await (await scratchDatabase(directory)).read.scanPart.findMany()).toMatchObject([{ hash: 'early' }]);
});
