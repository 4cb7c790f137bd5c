import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium as playwrightChromium } from '@playwright/test';

// The browser talks to the server under test and to nothing else.
const OFFLINE = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-domain-reliability',
  '--disable-sync',
  '--no-pings',
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
];

function installedChromium() {
  const directories = (process.env.PATH ?? '').split(delimiter);
  const places = [playwrightChromium.executablePath(), ...directories.map((directory) => join(directory, 'chromium'))];
  return places.find((path) => existsSync(path));
}

async function packagedChromium() {
  const { default: chromium } = await import('@sparticuz/chromium');
  const path = await chromium.executablePath();
  // It is for x86-64, and needs a few system libraries.
  return spawnSync(path, ['--version']).status === 0 ? path : undefined;
}

/** HIERWATCH_TEST_CHROMIUM, else Playwright's own, else the system's. The copy from npm is a third party's, so it comes last. */
export async function chromiumLaunchOptions() {
  // biome-ignore lint/suspicious/noUndeclaredEnvVars: read by tests, which Turbo does not run
  const executablePath = process.env.HIERWATCH_TEST_CHROMIUM || installedChromium() || (await packagedChromium());
  return { executablePath, args: [...OFFLINE, '--disable-gpu'] };
}
