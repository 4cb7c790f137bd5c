// `npm start`: runs the server, enrols and scans this machine, keeps its agent running, and prints a link that signs the admin in.
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { browserUrl } from '../apps/server/src/entry/cli/addresses.ts';
import { loadSettings, type Settings } from '../apps/server/src/entry/cli/settings.ts';
import { outputOf, readFlags, run, runScript, SERVER, serve, stopIfAsked } from './local-server.ts';

const AGENT = join(import.meta.dirname, '../apps/agent/bin/hierwatch-agent.js');

async function scanThisMachine(settings: Settings): Promise<void> {
  const { dataDir } = settings;
  const url = browserUrl({ ...settings, publicUrl: undefined });
  // Beside the server's data, so that it goes with that data and never meets an installed agent's identity.
  const stateDir = join(dataDir, 'local-agent');
  const where = ['--server', url, '--state-dir', stateDir, '--accept-policy'];
  if (!existsSync(join(stateDir, 'identity.json'))) {
    const purpose = ['--role', 'enrol', '--name', 'npm start', '--expires-in', '2m'];
    const token = await outputOf(SERVER, ['token', 'create', '--data-dir', dataDir, ...purpose]);
    await outputOf(AGENT, ['enrol', ...where], { HIERWATCH_TOKEN: token, HIERWATCH_TOKEN_FILE: undefined });
  }
  console.log('Scanning this machine…\n');
  await once(run(AGENT, ['report', ...where], 'inherit'), 'exit');
  stopIfAsked();
  // The daemon is what answers "Scan now". Its socket must not be that of an installed agent.
  const { XDG_RUNTIME_DIR = stateDir } = process.env;
  const runtimeDirectory = process.geteuid?.() === 0 ? '/run' : XDG_RUNTIME_DIR;
  run(AGENT, ['run', ...where, '--socket', join(runtimeDirectory, `hierwatch-${settings.port}.sock`)], 'inherit');
}

await runScript(() => serve(loadSettings(readFlags()), { whenListening: scanThisMachine }));
