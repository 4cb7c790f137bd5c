// Runs the same trials on this checkout's server and on another's, and prints Markdown. It uses only HTTP and the
// command line, so the other may be any release.
import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { gzipSync } from 'node:zlib';
import { ENROL_ROUTE, REPORT_LIMITS, REPORT_ROUTE } from '@hierwatch/contracts';
import { createDatabase, startCluster } from '../../apps/server/src/testing/postgres-cluster.ts';
import { describeHardware } from '../support/hardware.ts';
import { markdownTable } from '../support/markdown.ts';
import { type Answer, type Call, send, succeed } from './client.ts';
import { contentOf, envelopeOf, factsOf, sharedFault } from './fleet.ts';
import type { Member } from './history.ts';
import { listen, SERVER } from './processes.ts';
import { flatOut, reports } from './traffic.ts';

const USAGE = 'Usage: npm run bench:compare -- [--against BUILT-CHECKOUT] [--hosts 1000] [--postgres] [--uploads]';
const AT_ONCE = 64;

type Figures = Record<string, number>;

/** The longest that `probe`, repeated ten times a second, had to wait while `work` ran. In seconds. */
async function longestWait(work: Promise<unknown>, probe: () => Promise<Answer>): Promise<number> {
  let [longest, isDone] = [0, false];
  const done = work.finally(() => {
    isDone = true;
  });
  while (!isDone) longest = Math.max(longest, (await Promise.all([probe(), sleep(100)]))[0].milliseconds);
  await done;
  return longest / 1000;
}

async function perSecond(port: number, calls: Call[]): Promise<number> {
  const started = performance.now();
  await flatOut(calls.length, AT_ONCE, (index) => succeed(port, calls[index] as Call));
  return (1000 * calls.length) / (performance.now() - started);
}

const UNCOMPRESSED = ', not compressed';

function awkwardReports(): Record<string, string> {
  const report = { ...envelopeOf(1, 1e6, new Date()), ...contentOf(1, 0) };
  let sequence = 1e6;
  const fault = sharedFault(0);
  const findings = Array.from({ length: 100_000 }, (_, number) => ({ ...fault, path: `/srv/data/${number}` }));
  const rules = [{ id: fault.rule, status: 'fail', severity: fault.severity, count: findings.length }];
  /** A valid report of the largest size. */
  const full = (letter: string, some = findings): string => {
    const envelope = {
      ...report,
      id: randomUUID(),
      sequence: ++sequence,
      rules: [{ ...rules[0], count: some.length }],
    };
    const padded = (text: string): string =>
      JSON.stringify({ ...envelope, findings: some.map((each) => ({ ...each, details: { text } })) });
    return padded(letter.repeat((REPORT_LIMITS.decompressedBytes - padded('').length) / some.length));
  };
  return {
    '99,000 empty findings': JSON.stringify({ ...report, findings: Array(99_000).fill({}) }),
    '20 million objects': `{"later":[${'{},'.repeat(20_000_000)}{}],${JSON.stringify(report).slice(1)}`,
    '100,000 findings, the last one bad': JSON.stringify({ ...report, rules, findings: [...findings.slice(1), {}] }),
    'One text of 60 MB': JSON.stringify({ ...report, later: 'x'.repeat(60e6) }),
    '100,000 findings': full('a'),
    [`100,000 other findings${UNCOMPRESSED}`]: full('b'),
    '400 findings of 160 KB': full('c', findings.slice(0, 400)),
  };
}

async function measure(program: string, hosts: number, flags: string[], withUploads: boolean): Promise<Figures> {
  const command = (...args: string[]): string =>
    execFileSync(process.execPath, [program, ...args, ...flags], { encoding: 'utf8' }).trim();
  const bearer = (role: string): Record<string, string> => ({
    authorization: `Bearer ${command('token', 'create', '--role', role)}`,
  });
  const [enrol, admin] = [bearer('enrol'), bearer('admin')];
  const server = await listen([program, 'start', '--port', '0', ...flags]);
  const { port } = server;
  const members: Member[] = [];
  const enrolHost = async (number: number): Promise<Answer> => {
    const answer = await succeed(port, {
      path: ENROL_ROUTE,
      headers: enrol,
      body: JSON.stringify({ host: factsOf(number) }),
    });
    const { hostId: id, hostKey: key } = JSON.parse(answer.text);
    members[number] = { number, id, key, sequence: 0, changes: 0 };
    return answer;
  };
  const write = (): Promise<Answer> => enrolHost(hosts);
  try {
    await flatOut(hosts, AT_ONCE, enrolHost);
    const figures: Figures = { 'First reports a second': await perSecond(port, reports(members, hosts, 'unchanged')) };
    figures['Unchanged reports a second'] = await perSecond(port, reports(members, 3000, 'unchanged'));
    figures['Changed reports a second'] = await perSecond(port, reports(members, 600, 'changed'));

    const { rule, path } = sharedFault(0);
    const body = JSON.stringify({ rule, path, reason: 'The vendor needs it', expiresAt: new Date(Date.now() + 1e8) });
    const waiver = succeed(port, { path: '/api/v1/waivers', headers: admin, body });
    figures['Longest wait of a write during a waiver on four hosts in five, s'] = await longestWait(waiver, write);
    figures['That waiver, s'] = (await waiver).milliseconds / 1000;
    figures['Peak memory so far, MB'] = server.peakMegabytes();

    for (const [name, json] of Object.entries(withUploads ? awkwardReports() : {})) {
      const [encoding, body] = name.endsWith(UNCOMPRESSED) ? ['identity', json] : ['gzip', gzipSync(json)];
      const headers = { authorization: `Bearer ${members[1]?.key}`, 'content-encoding': encoding };
      const upload = send(port, { path: REPORT_ROUTE, headers, body });
      const health = longestWait(upload, () => succeed(port, { path: '/healthz', headers: {} }));
      figures[`${name}: longest wait of a write, s`] = await longestWait(upload, write);
      figures[`${name}: longest wait of /healthz, s`] = await health;
      figures[`${name}: status`] = (await upload).status;
      figures[`${name}: answered after, s`] = (await upload).milliseconds / 1000;
      figures[`${name}: peak memory so far, MB`] = server.peakMegabytes();
    }
    return figures;
  } finally {
    await server.stop();
  }
}

const { values } = parseArgs({
  options: {
    against: { type: 'string' },
    hosts: { type: 'string', default: '1000' },
    postgres: { type: 'boolean' },
    uploads: { type: 'boolean' },
  },
});
if (!/^[1-9]\d+$/.test(values.hosts)) throw new Error(USAGE);
const programs = [SERVER, ...(values.against ? [resolve(values.against, 'apps/server/bin/hierwatch-server.js')] : [])];
const cluster = values.postgres ? await startCluster({ durable: true }) : undefined;
const results: Figures[] = [];
for (const program of programs) {
  const directory = mkdtempSync(join(tmpdir(), 'hierwatch-bench-'));
  const database = cluster ? ['--database-url', (await createDatabase(cluster)).url] : [];
  const flags = ['--config', '/dev/null', '--data-dir', directory, ...database];
  results.push(
    await measure(program, Number(values.hosts), flags, values.uploads ?? false).finally(() =>
      rmSync(directory, { recursive: true }),
    ),
  );
}
await cluster?.stop();

const show = (value = 0): string => value.toFixed(value < 20 ? 2 : 0);
const rows = Object.entries(results[0] ?? {}).map(([name, own]) => {
  const other = results[1]?.[name];
  return [name, show(own), ...(other === undefined ? [] : [show(other), `${show(own / other)}×`])];
});
console.log(markdownTable(['', 'This checkout', ...(values.against ? ['The other', 'Ratio'] : [])], rows));
console.log(`\n${describeHardware()}, ${values.postgres ? 'PostgreSQL' : 'SQLite'}, ${values.hosts} hosts.`);
