// Grows a fleet on PostgreSQL through two servers' HTTP routes, measures it at each size, and prints Markdown.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { gzipSync } from 'node:zlib';
import { ENROL_ROUTE, REPORT_ROUTE, SENDER_HEADERS } from '@hierwatch/contracts';
import { createDatabase, runSql, startCluster } from '../../apps/server/src/testing/postgres-cluster.ts';
import { describeHardware } from '../support/hardware.ts';
import { markdownTable } from '../support/markdown.ts';
import { type Answer, percentile, succeed } from './client.ts';
import { envelopeOf, factsOf, slightContentOf } from './fleet.ts';
import type { Member } from './history.ts';
import { runCommand } from './installation.ts';
import { lists, searches } from './pages.ts';
import { type Listener, listen, SERVER } from './processes.ts';
import { atRate, checkIn, flatOut, headersOf } from './traffic.ts';

const USAGE = 'Usage: npm run bench:scale -- [--hosts 10000,100000]';
const AT_ONCE = 128;
const SAMPLE = 2000;
const LIST_ROUNDS = 10;
/** While lists are timed. A fleet of 100,000 sends 4.6 a second. */
const REPORTS_A_SECOND = 20;

const { values } = parseArgs({ options: { hosts: { type: 'string', default: '10000,100000' } } });
if (!/^\d{4,}(,\d{4,})*$/.test(values.hosts)) throw new Error(USAGE);
const sizes = values.hosts.split(',').map(Number);

const cluster = await startCluster({ durable: true, settings: { shared_buffers: '1GB', max_wal_size: '4GB' } });
const { url } = await createDatabase(cluster);
const directory = mkdtempSync(join(tmpdir(), 'hierwatch-bench-'));
const flags = ['--config', '/dev/null', '--data-dir', directory, '--database-url', url];
const bearer = (role: string): Record<string, string> => ({
  authorization: `Bearer ${runCommand('token', 'create', '--role', role, ...flags).trim()}`,
});
const [enrolToken, adminToken] = [bearer('enrol'), bearer('admin')];
const servers = await Promise.all([0, 1].map(() => listen([SERVER, 'start', '--port', '0', ...flags])));
const members: Member[] = [];
const portFor = (number: number): number => (servers[number % 2] as Listener).port;

async function enrol(number: number): Promise<Answer> {
  const body = JSON.stringify({ host: factsOf(number) });
  const headers = { ...enrolToken, [SENDER_HEADERS.bootId]: factsOf(number).bootId };
  const answer = await succeed(portFor(number), { path: ENROL_ROUTE, headers, body });
  const { hostId: id, hostKey: key } = JSON.parse(answer.text);
  members[number] = { number, id, key, sequence: 0, changes: 0 };
  return answer;
}

function deliver(number: number, change: 0 | 1): Promise<Answer> {
  const member = members[number] as Member;
  member.sequence += 1;
  member.changes += change;
  const report = { ...envelopeOf(number, member.sequence, new Date()), ...slightContentOf(number, member.changes) };
  const headers = { ...headersOf(member), 'content-encoding': 'gzip' };
  return succeed(portFor(number), { path: REPORT_ROUTE, headers, body: gzipSync(JSON.stringify(report)) });
}

async function rate(count: number, step: (index: number) => Promise<Answer>): Promise<string> {
  const started = performance.now();
  await flatOut(count, AT_ONCE, step);
  return ((1000 * count) / (performance.now() - started)).toFixed(0);
}

function ask(path: string, body?: object): Promise<Answer> {
  return succeed(portFor(0), { path: `/api/v1/${path}`, headers: adminToken, body: body && JSON.stringify(body) });
}

async function timeLists(): Promise<Record<string, string>> {
  const timings = new Map<string, number[]>();
  let round = 0;
  const ingest = atRate(
    REPORTS_A_SECOND,
    () => round <= LIST_ROUNDS,
    (index) => deliver(index % members.length, 0),
  );
  for (; round <= LIST_ROUNDS; round += 1) {
    for (const [name, path] of Object.entries({ ...lists(members, round), ...searches(members, round) })) {
      const { milliseconds } = await ask(path);
      // The first round compiles the queries.
      timings.set(name, round === 0 ? [] : [...(timings.get(name) ?? []), milliseconds]);
    }
  }
  await ingest;
  timings.set('All lists', [...timings.values()].flat());
  return Object.fromEntries(
    Array.from(timings, ([name, all]) => [`p95, ms: ${name}`, percentile(all, 0.95).toFixed(0)]),
  );
}

async function growTo(size: number): Promise<Record<string, string>> {
  const from = members.length;
  const spread = (index: number): number => Math.floor((index * size) / SAMPLE + index) % size;
  const figures: Record<string, string> = {};
  const note = (name: string, value: string): void => {
    figures[name] = value;
    console.error(`${size} hosts: ${name}: ${value}`);
  };
  note('Enrolments a second', await rate(size - from, (index) => enrol(from + index)));
  note('First reports a second', await rate(size - from, (index) => deliver(from + index, 0)));
  // Autovacuum would have done this in a fleet that took more than minutes to grow.
  await runSql(url, 'VACUUM ANALYZE');
  note('Unchanged reports a second', await rate(SAMPLE, (index) => deliver(spread(index), 0)));
  note('Changed reports a second', await rate(SAMPLE, (index) => deliver(spread(index), 1)));
  const call = (number: number): Promise<Answer> => succeed(portFor(number), checkIn(members[number] as Member));
  await rate(SAMPLE, (index) => call(spread(index)));
  note('Check-ins a second', await rate(5 * SAMPLE, (index) => call(spread(index % SAMPLE))));
  Object.assign(figures, await timeLists());
  const order = await ask('audit-reports', { from: new Date(Date.now() - 7 * 86_400_000), to: new Date() });
  note('Weekly report, s', (order.milliseconds / 1000).toFixed(1));
  note('… its PDF, s', ((await ask(`audit-reports/${JSON.parse(order.text).id}/pdf`)).milliseconds / 1000).toFixed(1));
  note('Peak memory of each server, MB', servers.map((server) => server.peakMegabytes().toFixed(0)).join(', '));
  const query = 'SELECT count(*) AS findings, pg_database_size(current_database()) / 1000000 AS size FROM "Finding"';
  const [stored] = await runSql(url, query);
  return { ...figures, 'Findings stored': stored?.findings, 'Database, MB': stored?.size };
}

try {
  const results: Record<string, string>[] = [];
  for (const size of sizes) results.push(await growTo(size));
  const rows = Object.keys(results[0] ?? {}).map((name) => [name, ...results.map((figures) => figures[name] ?? '')]);
  console.log(markdownTable(['', ...sizes.map((size) => `${size} hosts`)], rows));
  console.log(`\n${describeHardware()}, PostgreSQL ${(await runSql(url, 'SHOW server_version'))[0]?.server_version}.`);
} finally {
  await Promise.all(servers.map((server) => server.stop()));
  await cluster.stop();
  rmSync(directory, { recursive: true });
}
