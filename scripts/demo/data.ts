// The generated fleet's data directory.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { loadSettings, type Settings } from '../../apps/server/src/entry/cli/settings.ts';
import { HOUR } from '../../apps/server/src/platform/time.ts';
import { readFlags, stopIfAsked } from '../local-server.ts';
import { playHistory } from './history.ts';

const DEFAULT_PORT = '7781';
/** Marks a directory as ours to replace, and holds the time at which its history was completed. */
const STAMP_FILE = 'demo-made-at';
/** Nothing reports to the demo, so its hosts would all fall silent. */
const KEPT_FOR = 12 * HOUR;

async function ensureHistory(dataDirectory: string): Promise<void> {
  const stamp = join(dataDirectory, STAMP_FILE);
  if (existsSync(stamp)) {
    if (Date.now() - Date.parse(readFileSync(stamp, 'utf8')) < KEPT_FOR) return;
    rmSync(dataDirectory, { recursive: true });
  } else if (existsSync(dataDirectory) && readdirSync(dataDirectory).length > 0) {
    throw new Error(`${dataDirectory} holds something that is not demo data. Choose an empty directory.`);
  }
  mkdirSync(dataDirectory, { recursive: true, mode: 0o700 });
  writeFileSync(stamp, '');
  console.log('Scanning eight weeks in the life of 40 generated hosts; this takes a minute or two…');
  await playHistory(dataDirectory, stopIfAsked);
  writeFileSync(stamp, new Date().toISOString());
}

/** Makes the data if it is missing or old, and gives the settings that serve it. */
export async function prepareDemo(): Promise<Settings> {
  // The settings of a real installation must not reach the demo: they name its data, and where its mail goes.
  for (const name of Object.keys(process.env)) if (name.startsWith('HIERWATCH_')) delete process.env[name];
  Object.assign(process.env, { HIERWATCH_CONFIG: '/dev/null' });

  const { XDG_CACHE_HOME } = process.env;
  const {
    dataDir = join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'hierwatch-demo'),
    port = DEFAULT_PORT,
    host,
  } = readFlags();
  const settings = loadSettings({ dataDir, host, port });
  await ensureHistory(settings.dataDir);
  return settings;
}
