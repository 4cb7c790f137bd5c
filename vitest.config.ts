import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    // Generous, because tests use real disks and processes. Speed is measured in bench/, not here.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: '100%',
    projects: [
      { extends: true, test: { name: 'unit', include: ['{apps,packages}/*/src/**/*.test.ts'] } },
      { extends: true, test: { name: 'processes', include: ['e2e/**/*.test.ts'] } },
    ],
  },
});
