import { defineConfig } from 'vitest/config';

const globalSetup = 'apps/server/src/testing/postgres-setup.ts';

export default defineConfig({
  test: {
    // Generous, because tests use real disks and processes. Speed is measured in bench/, not here.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: '100%',
    reporters: ['default', './scripts/skip-reporter.ts'],
    projects: [
      {
        extends: true,
        test: { name: 'unit', include: ['{apps,packages}/*/src/**/*.test.ts'], exclude: ['**/*postgres*.test.ts'] },
      },
      // The server's tests once more. Those that name a database in their file name run on that one alone.
      {
        extends: true,
        test: {
          name: 'postgres',
          include: ['apps/server/src/**/*.test.ts'],
          exclude: ['**/*sqlite*.test.ts'],
          provide: { dialect: 'postgresql' },
          globalSetup,
        },
      },
      { extends: true, test: { name: 'processes', include: ['e2e/**/*.test.ts'], globalSetup } },
    ],
  },
});
