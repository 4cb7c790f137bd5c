#!/usr/bin/env node
import { existsSync } from 'node:fs';

// Before anything is loaded, so that a reload during start-up does not end the service.
if (process.argv[2] === 'run') process.on('SIGHUP', () => {});

const build = new URL('../dist/main.js', import.meta.url);
if (existsSync(build)) {
  await import(build.href);
} else {
  console.error('hierwatch-agent: not built yet. Run `npm run build` at the top of the repository.');
  process.exitCode = 2;
}
