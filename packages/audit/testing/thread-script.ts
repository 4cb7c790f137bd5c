import { chmodSync, cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));

const ANNOUNCE_RESULT = `
  import { appendFileSync } from 'node:fs';
  import { parentPort } from 'node:worker_threads';
  const post = parentPort.postMessage.bind(parentPort);
  parentPort.postMessage = (result) => {
    appendFileSync(new URL('shares', import.meta.url), ' ' + (result?.entriesScanned ?? 0));
    post(result);
  };`;

/** Entry points for worker threads, in a folder that a test can still read when it has dropped its privileges. */
export function threadScripts() {
  const folder = mkdtempSync(join(tmpdir(), 'hierwatch-thread-'));
  chmodSync(folder, 0o755);
  cpSync(here('../../../node_modules/@koromix'), `${folder}/node_modules/@koromix`, { recursive: true });
  const filter = (path: string) => !/\/koffi\/(vendor|doc|lib)$/.test(path);
  cpSync(here('../../../node_modules/koffi'), `${folder}/node_modules/koffi`, { recursive: true, filter });
  buildSync({
    entryPoints: [here('../src/engine/threads/serve-thread.ts')],
    outfile: `${folder}/serve.mjs`,
    bundle: true,
    format: 'esm',
    platform: 'node',
    external: ['koffi'],
  });
  const shares = `${folder}/shares`;
  writeFileSync(shares, '');
  chmodSync(shares, 0o666);
  let made = 0;
  return {
    /** `prelude` runs in the worker before it starts. */
    entryPoint(prelude = '') {
      const file = `${folder}/${made++}.mjs`;
      writeFileSync(file, `import { serveThread } from './serve.mjs'; ${ANNOUNCE_RESULT} ${prelude}; serveThread();`);
      return file;
    },
    /** How many entries the workers have scanned since the last call. */
    takeCount() {
      const counts = readFileSync(shares, 'utf8').split(' ');
      writeFileSync(shares, '');
      return counts.reduce((sum, count) => sum + Number(count), 0);
    },
    remove: () => rmSync(folder, { recursive: true }),
  };
}
