// Builds the dashboard and gathers what it needs at run time into dist/, which works from any place.
import { execFileSync } from 'node:child_process';
import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';

const web = fileURLToPath(new URL('.', import.meta.url));
const standalone = join(web, '.next/standalone');
const dist = join(web, 'dist');

// Next traces its image optimiser and the compiler, though neither runs here.
const UNUSED = /(^|\/)node_modules\/(sharp|@img|typescript|@typescript)(\/|$)|\.(map|node|nft\.json)$/;

function gather(source: string, target: string): void {
  cpSync(source, join(dist, target), {
    recursive: true,
    dereference: true,
    filter: (path) => !UNUSED.test(relative(web, path)),
  });
}

execFileSync(process.execPath, [createRequire(import.meta.url).resolve('next/dist/bin/next'), 'build'], {
  cwd: web,
  stdio: 'inherit',
  env: { ...process.env, NODE_ENV: 'production', NEXT_TELEMETRY_DISABLED: '1' },
});

rmSync(dist, { recursive: true, force: true });
gather(join(standalone, 'node_modules'), 'node_modules');
gather(join(standalone, 'apps/web/.next'), '.next');
gather(join(web, '.next/static'), '.next/static');
writeFileSync(join(dist, 'package.json'), '{ "private": true, "type": "commonjs" }\n');
