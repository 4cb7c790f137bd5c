import { cpSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: ['src/main.ts', 'src/scan-mount.ts', 'src/scan-thread.ts', 'src/daemon/scheduled-scan.ts'],
  entryNames: '[name]',
  outdir: 'dist',
  bundle: true,
  // Each command is a chunk of its own, so that a scan does not wait for the HTTP client to load.
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  external: ['koffi'],
  // Bundled CommonJS libraries still call require() for Node's own modules.
  banner: {
    js: "import { createRequire as __createRequire } from 'node:module'; const require = __createRequire(import.meta.url);",
  },
  logLevel: 'warning',
});
cpSync('../../packages/audit/src/policy/benchmarks', 'dist/benchmarks', { recursive: true });
