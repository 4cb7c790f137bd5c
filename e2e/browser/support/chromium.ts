import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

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
  return directories.map((directory) => join(directory, 'chromium')).find((path) => existsSync(path));
}

async function packagedChromium() {
  const { default: chromium } = await import('@sparticuz/chromium');
  const path = await chromium.executablePath();
  // It is for x86-64, and needs a few system libraries.
  return spawnSync(path, ['--version']).status === 0 ? path : undefined;
}

/** HIERWATCH_TEST_CHROMIUM, else the headless one that npm installed, which is much lighter, else one on the PATH. */
export async function chromiumLaunchOptions() {
  // biome-ignore lint/suspicious/noUndeclaredEnvVars: read by tests, which Turbo does not run
  const executablePath = process.env.HIERWATCH_TEST_CHROMIUM || (await packagedChromium()) || installedChromium();
  return { executablePath, args: [...OFFLINE, '--disable-gpu'] };
}
