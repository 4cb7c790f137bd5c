import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { scratchDatabase, scratchDirectory } from '../../testing/scratch.ts';
import { DATABASE_FILE } from './database.ts';
import { openSqliteFile } from './sqlite-driver.ts';
import { isUnavailable } from './unavailable.ts';

const mark = (name: string) => (queries) => queries.marker.create({ data: { name } });

test('a full or busy database is unavailable, and a refused row or a wrong query is not', async () => {
  const directory = scratchDirectory();
  const { write } = await scratchDatabase(directory);
  await write(mark('a'));
  await expect(write(mark('a'))).rejects.not.toSatisfy(isUnavailable);
  await expect(write((queries) => queries.$executeRaw`nonsense`)).rejects.not.toSatisfy(isUnavailable);

  await write((queries) => queries.$queryRaw`PRAGMA max_page_count = 1`);
  const large = 'x'.repeat(100_000);
  await expect(write(mark(large))).rejects.toSatisfy(isUnavailable);
  await expect(write((queries) => queries.$executeRaw`INSERT INTO "Marker" VALUES (${large})`)).rejects.toSatisfy(
    isUnavailable,
  );

  await write((queries) => queries.$queryRaw`PRAGMA busy_timeout = 1`);
  const other = openSqliteFile(join(directory, DATABASE_FILE));
  onTestFinished(() => void other.close());
  other.exec('BEGIN IMMEDIATE');
  await expect(write(mark('b'))).rejects.toSatisfy(isUnavailable);
  other.exec('ROLLBACK');
  await write(mark('b'));
});
