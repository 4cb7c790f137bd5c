import { ScratchRoot } from '@hierwatch/linux/testing/scratch-root';
import { test as base, expect } from '@playwright/test';
import { startServer } from '../../support/processes.ts';
import { chromiumLaunchOptions } from './chromium.ts';
import { hostMaker } from './hosts.ts';

interface Fixtures {
  /** The built server, with an empty database. */
  server: Awaited<ReturnType<typeof startServer>>;
  /** Signs the page in as the first admin, once, and leaves it at `path`: by default the host list. */
  signIn: (path?: string) => Promise<void>;
  addHost: ReturnType<typeof hostMaker>;
  root: ScratchRoot;
  /** Any console error fails the test. The browser logs one for each refused request: name those that are meant. */
  allowStatus: (...statuses: number[]) => void;
}

// biome-ignore-start lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
export const test = base.extend<Fixtures>({
  launchOptions: [async ({}, use) => use(await chromiumLaunchOptions()), { scope: 'worker' }],

  server: async ({}, use) => {
    const server = await startServer();
    await use(server);
    await server.stop();
  },

  baseURL: ({ server }, use) => use(server.url),

  signIn: ({ page, server }, use) =>
    use(async (path = '/hosts') => {
      const [link] = await server.output.waitFor(/http\S+#\S+/);
      await page.goto(link);
      await page.waitForURL((url) => !url.pathname.startsWith('/sign-in'));
      await page.goto(path, { waitUntil: 'networkidle' });
    }),

  addHost: async ({ server }, use) => use(hostMaker(server.url, await server.createToken('enrol'))),

  root: async ({}, use) => {
    const root = new ScratchRoot();
    await use(root);
    root.remove();
  },

  allowStatus: [
    async ({ page }, use) => {
      const errors: string[] = [];
      const allowed: number[] = [];
      page.on('pageerror', (error) => errors.push(String(error)));
      page.on('console', (message) => {
        const status = /^Failed to load resource: .* status of (\d+)/.exec(message.text())?.[1];
        if (message.type() === 'error' && !allowed.includes(Number(status))) {
          errors.push(`${message.text()} (${message.location().url})`);
        }
      });
      await use((...statuses) => allowed.push(...statuses));
      expect(errors, 'errors in the browser console').toEqual([]);
    },
    { auto: true },
  ],
});
// biome-ignore-end lint/correctness/noEmptyPattern: see above

export { expect };

/** For a test whose tree must be root's. The reason is printed, since the list of results leaves it out. */
export function needsRoot() {
  const isRoot = process.getuid() === 0;
  if (!isRoot) console.log(`Skipped: needs root\n     1  ${test.info().title}`);
  test.skip(!isRoot, 'needs root');
}
