// Plays the demo fleet's past through the real scanner and the real API, on a clock that runs from eight weeks ago.

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { scan } from '@hierwatch/audit';
import { parsePolicy } from '@hierwatch/audit/policy';
import {
  AGENT_POLICIES_ROUTE,
  type CentralPolicy,
  ENROL_ROUTE,
  type EnrolResponse,
  REPORT_ROUTE,
  type ScanReport,
  toBytes,
} from '@hierwatch/contracts';
import { AGENT_VERSION } from '../../apps/agent/src/version.ts';
import { createToken } from '../../apps/server/src/access/auth/tokens.ts';
import { appContext, buildApp } from '../../apps/server/src/entry/app.ts';
import { openDatabase } from '../../apps/server/src/platform/database/database.ts';
import { DEMO_MARKER } from '../../apps/server/src/platform/demo.ts';
import { after, DAY, HOUR, MINUTE } from '../../apps/server/src/platform/time.ts';
import { makeDueReports } from '../../apps/server/src/reporting/schedules/due-reports.ts';
import { BAD_RELEASE, BUILD_CACHE, FAULTS, type Fault } from './faults.ts';
import { chance, DAYS, type DemoHost, HOSTS } from './hosts.ts';
import { DemoRoot } from './root.ts';

const BAD_RELEASE_DAY = DAYS - 5;

const WAIVERS = [
  {
    day: 10,
    days: 90,
    rule: 'sticky-dir-outside-tmp',
    path: BUILD_CACHE,
    label: 'role=ci',
    reason: 'Every build user shares this cache. It moves to per-job volumes next quarter.',
  },
  {
    day: 18,
    days: 21,
    rule: 'stale-var-tmp',
    path: '/var/tmp/*.sql.gz',
    label: 'role=db',
    reason: 'Kept until the migration is signed off.',
  },
  { day: 33, days: 28, rule: 'unknown-directory', path: '/backup-old', reason: 'Being copied to the archive.' },
];

const POLICY = {
  day: 30,
  labels: { role: 'db' },
  text: `name = "databases"
benchmarks = ["cis-l1"]

[[path]]
id = "dumps"
title = "Database dumps are private"
why = "A dump holds every customer's data."
severity = "high"
match = "/var/tmp/*.sql.gz"
max-mode = "0600"
`,
};

type Api = (method: 'POST' | 'PUT', url: string, secret: string, body: object) => Promise<unknown>;

interface Machine extends EnrolResponse {
  root: DemoRoot;
  faults: Set<Fault>;
}

function liveOneDay({ name, role, firstDay }: DemoHost, { root, faults }: Machine, day: number, now: Date): void {
  for (const [index, fault] of FAULTS.entries()) {
    if (fault.roles && !fault.roles.includes(role)) continue;
    const luck = chance(name, index, day);
    const isReleased = fault === BAD_RELEASE && day === BAD_RELEASE_DAY;
    if (faults.has(fault) && luck < fault.mended) {
      fault.mend(root);
      faults.delete(fault);
    } else if (!faults.has(fault) && (isReleased || luck < (day === firstDay ? fault.atFirst : fault.appears))) {
      fault.plant(root, now);
      faults.add(fault);
    }
  }
  // One host has a file that is too large to read, and so an incomplete scan.
  if (name === 'cache-02' && day === DAYS - 9) root.file('/etc/tmpfiles.d/generated.conf', '#'.repeat(2 ** 21));
}

async function scanAt(api: Api, now: Date, { root, hostKey }: Machine, sequence: number): Promise<ScanReport> {
  // Without root, the whole tree belongs to an ordinary user, which these rules would rightly report.
  const aboutOwners = [
    'system-path-writable',
    'config-writable',
    'secret-readable',
    'tmp-permissions',
    'home-permissions',
  ];
  const ruleSettings =
    process.getuid?.() === 0 ? undefined : Object.fromEntries(aboutOwners.map((id) => [id, { enabled: false }]));
  const { items } = (await api('POST', AGENT_POLICIES_ROUTE, hostKey, {})) as { items: CentralPolicy[] };
  const policies = items.map(async ({ text, ...given }) => ({
    ...given,
    policy: await parsePolicy({ path: given.name, text }),
  }));
  const report = await scan({
    policies: await Promise.all(policies),
    acceptsCentral: true,
    root: toBytes(root.path),
    agentVersion: AGENT_VERSION,
    asOf: now,
    ruleSettings,
    withTmpfilesView: true,
  });
  const moment = now.toISOString();
  // Each root stands for a machine of its own.
  return {
    ...report,
    host: { ...report.host, bootId: undefined },
    root: '/',
    startedAt: moment,
    finishedAt: moment,
    sequence,
  };
}

async function play(
  api: Api,
  tokens: Record<'enrol' | 'admin', string>,
  scratch: string,
  moveTo: (day: number, minutes: number) => Date,
): Promise<void> {
  const machines = new Map<DemoHost, Machine>();
  const enrol = async ({ name, role, environment, system }: DemoHost): Promise<Machine> => {
    const identity = (await api('POST', ENROL_ROUTE, tokens.enrol, { host: { hostname: name } })) as EnrolResponse;
    await api('PUT', `/api/v1/hosts/${identity.hostId}/labels`, tokens.admin, { labels: { env: environment, role } });
    return { ...identity, root: new DemoRoot(join(scratch, name), name, system), faults: new Set() };
  };

  for (let day = 0; day <= DAYS; day += 1) {
    for (const { day: _day, days, ...waiver } of WAIVERS.filter((each) => each.day === day)) {
      await api('POST', '/api/v1/waivers', tokens.admin, {
        ...waiver,
        expiresAt: after(moveTo(day, 0), days * DAY).toISOString(),
      });
    }
    if (day === POLICY.day)
      await api('PUT', '/api/v1/policies/databases', tokens.admin, { text: POLICY.text, labels: POLICY.labels });
    for (const [index, host] of HOSTS.entries()) {
      if (day < host.firstDay || day > host.lastDay) continue;
      moveTo(day, index);
      const machine = machines.get(host) ?? (await enrol(host));
      machines.set(host, machine);
      const now = moveTo(day, index + 0.5);
      liveOneDay(host, machine, day, now);
      await api('POST', REPORT_ROUTE, machine.hostKey, await scanAt(api, now, machine, day + 1));
    }
  }
}

/** `checkpoint` is called often, and may throw to stop the work. */
export async function playHistory(dataDirectory: string, checkpoint: () => void): Promise<void> {
  const start = after(new Date(), -DAYS * DAY - HOUR);
  let now = start;
  const database = await openDatabase({
    dataDirectory,
    migrationsDirectory: join(import.meta.dirname, '../../prisma/migrations'),
  });
  const context = { database, clock: (): Date => now };
  const app = await buildApp(context);
  const scratch = mkdtempSync(join(tmpdir(), 'hierwatch-demo-'));
  const api: Api = async (method, url, secret, payload) => {
    // Lets a signal in: the database answers without ever yielding to the event loop.
    await new Promise(setImmediate);
    checkpoint();
    const response = await app.inject({ method, url, payload, headers: { authorization: `Bearer ${secret}` } });
    if (response.statusCode >= 300) throw new Error(`${method} ${url}: ${response.body}`);
    return response.body && response.json();
  };

  try {
    await database.write((queries) => queries.marker.create({ data: { name: DEMO_MARKER } }));
    const purpose = { name: 'demo', lifetime: DAYS * DAY + HOUR };
    const tokens = {
      enrol: await createToken(context, { role: 'enrol', ...purpose }),
      admin: await createToken(context, { role: 'admin', ...purpose }),
    };
    // The first call starts the weekly schedule, and the second makes the reports of all the weeks between.
    await makeDueReports(appContext(context));
    await play(api, tokens, scratch, (day, minutes) => {
      now = after(start, day * DAY + minutes * MINUTE);
      return now;
    });
    await makeDueReports(appContext(context));
  } finally {
    await app.close();
    await database.close();
    rmSync(scratch, { recursive: true });
  }
}
