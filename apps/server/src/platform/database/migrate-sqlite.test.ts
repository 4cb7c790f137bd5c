import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as schemaEngine from '@prisma/schema-engine-wasm/schema_engine_bg';
import { expect, test } from 'vitest';
import { schemaEngineAdapter } from '../../testing/schema-engine-adapter.ts';
import { MIGRATIONS, PRISMA_DIRECTORY, scratchDatabase, scratchDirectory } from '../../testing/scratch.ts';
import { DATABASE_FILE } from './database.ts';
import { migrate } from './migrate.ts';

const part = (hash) => ({ data: { hash, content: '[]' } });

test('the migrations make exactly what schema.prisma describes', async () => {
  const wasm = readFileSync(join(PRISMA_DIRECTORY, '../node_modules/@prisma/schema-engine-wasm/schema_engine_bg.wasm'));
  const { instance } = await WebAssembly.instantiate(wasm, { './schema_engine_bg.js': schemaEngine });
  schemaEngine.__wbg_set_wasm(instance.exports);
  instance.exports.__wbindgen_start?.();

  async function stepsToReach(content) {
    const file = join(scratchDirectory(), DATABASE_FILE);
    writeFileSync(file, '');
    await migrate(file, MIGRATIONS);
    const adapter = schemaEngineAdapter(file);
    const engine = await schemaEngine.SchemaEngine.new({ datamodels: [['schema.prisma', content]] }, () => {}, adapter);
    const filters = {
      externalTables: ['', '_data', '_idx', '_docsize', '_config'].map((suffix) => `path_trigrams${suffix}`),
      externalEnums: [],
    };
    return (await engine.schemaPush({ force: true, schema: { files: [{ path: 'schema.prisma', content }] }, filters }))
      .executedSteps;
  }

  const files = readdirSync(PRISMA_DIRECTORY).filter((name) => name.endsWith('.prisma'));
  const models = files.map((name) => readFileSync(join(PRISMA_DIRECTORY, name), 'utf8')).join('\n');
  // This engine does not see a partial index in a database, and would create it again.
  const schema = models.replace(/@@index\(.*, where: .*/g, '');
  expect(await stepsToReach(schema)).toBe(0);
  expect(await stepsToReach(schema.replace('@@index([userId])', ''))).toBe(1);
});

test('the files are private and commits durable, in a directory with an awkward name', async () => {
  const directory = join(scratchDirectory(), 'a b#c?d%41é');
  const database = await scratchDatabase(directory);
  await database.write((queries) => queries.scanPart.create(part('a')));
  const [pragmas] = await database.write(
    (queries) =>
      queries.$queryRaw`SELECT * FROM pragma_journal_mode, pragma_synchronous, pragma_foreign_keys, pragma_busy_timeout`,
  );
  expect(Object.values(pragmas).map(String)).toEqual(['wal', '2', '1', '30000']);
  expect(statSync(directory).mode & 0o777).toBe(0o700);
  expect(readdirSync(directory).map((name) => statSync(join(directory, name)).mode & 0o777)).toEqual([
    0o600, 0o600, 0o600,
  ]);
});

test('a file that is no database is named and left alone', async () => {
  const directory = scratchDirectory();
  const content = 'some notes\n'.repeat(100);
  writeFileSync(join(directory, DATABASE_FILE), content);
  await expect(scratchDatabase(directory)).rejects.toThrow(/hierwatch\.db: file is not a database/);
  expect(readFileSync(join(directory, DATABASE_FILE), 'utf8')).toBe(content);
});
