import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { forPostgresql, readModels } from '../../prisma/models.ts';
import manifest from './package.json' with { type: 'json' };
import { FONT_FILES, fontPackageDirectory } from './src/reporting/reports/pdf/fonts.ts';

const here = import.meta.dirname;
const dist = join(here, 'dist');
const prisma = join(here, '../../prisma');
const dashboard = join(here, '../web/dist');

async function generateClient(schema: string): Promise<void> {
  const prismaCli = createRequire(import.meta.url).resolve('prisma/build/index.js');
  await promisify(execFile)(process.execPath, [prismaCli, 'generate', '--no-hints', '--schema', schema], {
    // Generating needs no schema engine. Naming one keeps Prisma from downloading it.
    env: { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: '/bin/false', CHECKPOINT_DISABLE: '1' },
  });
}

const postgresqlModels = join(here, 'src/generated/postgresql.prisma');
mkdirSync(dirname(postgresqlModels), { recursive: true });
writeFileSync(postgresqlModels, forPostgresql(readModels()).replace(/(output +=).*/, '$1 "postgresql"'));
await Promise.all([generateClient(prisma), generateClient(postgresqlModels)]);

rmSync(dist, { recursive: true, force: true });
await build({
  entryPoints: {
    main: join(here, 'src/entry/main.ts'),
    'sqlite-thread': join(here, 'src/platform/database/sqlite-thread.ts'),
    'upload-thread': join(here, 'src/ingest/upload-thread.ts'),
    'report-thread': join(here, 'src/reporting/reports/report-thread.ts'),
    'pdf-worker': join(here, 'src/reporting/reports/pdf/worker.ts'),
  },
  outdir: dist,
  bundle: true,
  // So that the admin commands do not load the HTTP server.
  splitting: true,
  platform: 'node',
  format: 'esm',
  target: 'node20.19',
  external: Object.keys(manifest.dependencies),
  // Bundled CommonJS packages expect a `require`.
  banner: {
    js: "import { createRequire as createBundleRequire } from 'node:module'; const require = createBundleRequire(import.meta.url);",
  },
  logLevel: 'warning',
});

cpSync(join(prisma, 'migrations'), join(dist, 'migrations'), { recursive: true });
cpSync(join(here, '../../packages/audit/src/policy/benchmarks'), join(dist, 'benchmarks'), { recursive: true });
for (const file of Object.values(FONT_FILES))
  cpSync(join(fontPackageDirectory(), 'ttf', file), join(dist, 'fonts', file));
cpSync(join(fontPackageDirectory(), 'LICENSE'), join(dist, 'fonts/LICENSE'));
// pdfkit's font engine reads this table from beside its own code.
const unicodeProperties = dirname(createRequire(import.meta.url).resolve('unicode-properties'));
cpSync(join(unicodeProperties, 'data.trie'), join(dist, 'data.trie'));
if (existsSync(dashboard)) cpSync(dashboard, join(dist, 'web'), { recursive: true, verbatimSymlinks: true });
