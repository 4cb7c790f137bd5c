import { defineConfig } from '@playwright/test';

export default defineConfig({
  testDir: 'e2e/browser',
  testMatch: '*.spec.ts',
  globalSetup: './e2e/browser/support/global-setup.ts',
  // Each test has a server and a database of its own.
  fullyParallel: true,
  workers: 2,
  forbidOnly: Boolean(process.env.CI),
  reporter: 'list',
  // Generous, because tests start real processes. Speed is measured in bench/, not here.
  timeout: 120_000,
  expect: { timeout: 20_000 },
  use: { viewport: { width: 1360, height: 900 }, screenshot: 'only-on-failure' },
});
