// Writes a migration for each database: what turns the models of a git revision into the present ones.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { parseArgs } from 'node:util';
import { schemaEngineAdapter } from '../apps/server/src/testing/schema-engine-adapter.ts';
import { DIALECTS, type DialectName, forPostgresql, readModels } from '../prisma/models.ts';

const USAGE =
  'Usage: npx tsx scripts/migration.ts NNNN_name --since REVISION\n       npx tsx scripts/migration.ts 0001_initial';
const PRISMA = join(import.meta.dirname, '../prisma');

// TypeScript describes it only with the DOM.
declare const WebAssembly: {
  instantiate(code: Buffer, imports: object): Promise<{ instance: { exports: { __wbindgen_start?(): void } } }>;
};

interface Engine {
  diff(request: object): Promise<{ stdout: string }>;
}

// Prisma's native schema engine is a download of its own. This build of it has no stable interface, and is pinned.
async function startEngine(models: string): Promise<Engine> {
  const entry = '@prisma/schema-engine-wasm/schema_engine_bg';
  const glue = await import(entry);
  const wasm = readFileSync(join(dirname(createRequire(import.meta.url).resolve(entry)), 'schema_engine_bg.wasm'));
  const { instance } = await WebAssembly.instantiate(wasm, { './schema_engine_bg.js': glue });
  glue.__wbg_set_wasm(instance.exports);
  instance.exports.__wbindgen_start?.();
  // It wants a database, but comparing models reads none.
  const adapter = schemaEngineAdapter(':memory:');
  return glue.SchemaEngine.new({ datamodels: [['schema.prisma', models]] }, () => {}, adapter);
}

function modelsAt(revision: string): string {
  const git = (...args: string[]): string => execFileSync('git', args, { cwd: PRISMA, encoding: 'utf8' });
  return git('ls-tree', '--name-only', '--end-of-options', revision)
    .split('\n')
    .filter((name) => name.endsWith('.prisma'))
    .map((name) => git('show', `${revision}:./${name}`))
    .join('\n');
}

function sideOf(dialect: DialectName, models: string | undefined): object {
  if (models === undefined) return { tag: 'empty' };
  // SQLite's integers have 64 bits, whatever the model says.
  const content = dialect === 'sqlite' ? models : forPostgresql(models).replace(/^( +\w+ +)Int\b/gm, '$1BigInt');
  return { tag: 'schemaDatamodel', files: [{ path: 'schema.prisma', content }] };
}

async function difference(engine: Engine, dialect: DialectName, from: string | undefined, to: string): Promise<string> {
  const filters = { externalTables: [], externalEnums: [] };
  const request = { from: sideOf(dialect, from), to: sideOf(dialect, to), script: true, exitCode: null, filters };
  const script = (await engine.diff(request)).stdout
    .replace(/^-- (Create\w+|AddForeignKey)\n/gm, '')
    .replace(/^CREATE SCHEMA .*\n/m, '');
  // SQLite orders text by its bytes, and Prisma cannot name a collation.
  return `${(dialect === 'sqlite' ? script : script.replace(/ TEXT\b/g, ' TEXT COLLATE "C"')).trim()}\n`;
}

const { positionals, values } = parseArgs({ allowPositionals: true, options: { since: { type: 'string' } } });
const [name = ''] = positionals;
if (!/^\d{4}_\w+$/.test(name) || name.startsWith('0001_') !== (values.since === undefined)) {
  console.error(USAGE);
  process.exit(2);
}
const before = values.since === undefined ? undefined : modelsAt(values.since);
const models = readModels();
const engine = await startEngine(models);
for (const dialect of DIALECTS) {
  const directory = join(PRISMA, 'migrations', dialect, name);
  const script = await difference(engine, dialect, before, models);
  mkdirSync(directory, { recursive: true });
  writeFileSync(join(directory, 'migration.sql'), script);
}
