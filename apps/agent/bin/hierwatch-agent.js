#!/usr/bin/env node
import { existsSync } from 'node:fs';

const build = new URL('../dist/main.js', import.meta.url);
if (existsSync(build)) {
  await import(build.href);
} else {
  console.error('hierwatch-agent: not built yet. Run `npm run build` at the top of the repository.');
  process.exitCode = 2;
}
