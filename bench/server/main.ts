// Measures the built server with a large fleet and with a tenth of it, and prints Markdown.
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { messageOf } from '../../apps/server/src/platform/errors.ts';
import { describeHardware } from '../support/hardware.ts';
import { type Fleet, loadFleet } from './history.ts';
import { installOnPostgres, installOnSqlite } from './installation.ts';
import { type Figures, measure } from './measure.ts';
import { MISSED, toTables } from './tables.ts';

const OPTIONS = {
  hosts: { type: 'string', default: '10000' },
  days: { type: 'string', default: '90' },
  'scans-a-day': { type: 'string', default: '1' },
  seconds: { type: 'string', default: '60' },
  scratch: { type: 'string', default: join(tmpdir(), 'hierwatch-bench-server') },
  postgres: { type: 'boolean' },
  'load-only': { type: 'boolean' },
  help: { type: 'boolean' },
} as const;

const USAGE = `Usage: npm run bench:server -- [options]

  --hosts N        the large fleet; the small one is a tenth of it (default: ${OPTIONS.hosts.default})
  --days N         of history (default: ${OPTIONS.days.default})
  --scans-a-day N  of each host, in that history (default: ${OPTIONS['scans-a-day'].default})
  --seconds N      for which lists are timed during ingest (default: ${OPTIONS.seconds.default})
  --scratch DIR    where loaded fleets are kept, and copied: 6 GB (default: ${OPTIONS.scratch.default})
  --postgres       move each fleet to a PostgreSQL cluster of its own, and measure there
  --load-only      load the fleets, and measure nothing

Exit status: 0 if every target is met, 1 if one is missed, 2 for a wrong answer or any other failure.`;

function wholeNumber(name: string, text: string, least: number): number {
  if (!/^\d+$/.test(text) || Number(text) < least) throw new Error(`--${name} must be a whole number from ${least}`);
  return Number(text);
}

async function main(): Promise<void> {
  const { values } = parseArgs({ options: OPTIONS });
  if (values.help) return console.log(USAGE);
  const hosts = wholeNumber('hosts', values.hosts, 1000);
  const days = wholeNumber('days', values.days, 8);
  const scansADay = wholeNumber('scans-a-day', values['scans-a-day'], 1);
  const seconds = wholeNumber('seconds', values.seconds, 1);
  const small = await loadFleet(values.scratch, { hosts: Math.round(hosts / 10), days, scansADay });
  const large = await loadFleet(values.scratch, { hosts, days, scansADay });
  if (values['load-only']) return;

  const measureCopy = async (fleet: Fleet): Promise<Figures> => {
    const installation = values.postgres ? await installOnPostgres(fleet) : installOnSqlite(fleet);
    return measure(fleet, installation, seconds).finally(installation.remove);
  };
  const tables = toTables(await measureCopy(small), await measureCopy(large));
  console.log(`${tables}\n${describeHardware()}, ${values.postgres ? 'PostgreSQL' : 'SQLite'}.`);
  process.exitCode = Number(tables.includes(MISSED));
}

await main().catch((error) => {
  console.error(messageOf(error));
  process.exit(2);
});
