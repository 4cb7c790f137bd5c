#!/usr/bin/env node
import { existsSync } from 'node:fs';

// Before anything is loaded, so that a reload during start-up does not end the service.
if (process.argv[2] === 'start') process.on('SIGHUP', () => {});

const bundle = new URL('../dist/main.js', import.meta.url);

if (existsSync(bundle)) {
  await import(bundle.href);
} else {
  console.error('hierwatch-server: not built yet. Run "npm run build" at the top of the repository.');
  process.exitCode = 1;
}
