// `npm run dev`: serves the demo's fleet from source. tsx restarts the server on a change, and Next reloads the pages.
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { prepareDemo } from './demo/data.ts';
import { runScript, serve } from './local-server.ts';

const TSX = fileURLToPath(import.meta.resolve('tsx/cli'));
const MAIN = join(import.meta.dirname, '../apps/server/src/entry/main.ts');
const WATCH = ['watch', '--clear-screen=false', '--exclude', join(import.meta.dirname, '../apps/web/**')];

await runScript(async () => {
  const settings = await prepareDemo();
  Object.assign(process.env, { NODE_ENV: 'development' });
  await serve(settings, { command: [TSX, ...WATCH, MAIN] });
});
