// Hosts that exist only as calls to the API, for fleets and reports that one machine cannot produce.
import { randomUUID } from 'node:crypto';
import { ENROL_ROUTE, type Finding, type HostFacts, REPORT_ROUTE, type ScanReport } from '@hierwatch/contracts';

const DEBIAN = { id: 'debian', version: '12', name: 'Debian GNU/Linux 12 (bookworm)' };

async function post(url: string, bearer: string, body: object) {
  const response = await fetch(url, {
    method: 'POST',
    headers: { authorization: `Bearer ${bearer}`, 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });
  if (!response.ok) throw new Error(`POST ${url} answered ${response.status}: ${await response.text()}`);
  return response.json();
}

export function finding(path: string, overrides: Partial<Finding> = {}): Finding {
  return {
    rule: 'world-writable-file',
    severity: 'high',
    path,
    message: 'Anyone can write to this file.',
    observed: 'mode 0666',
    expected: 'no write permission for others',
    ...overrides,
  };
}

function scanReport(host: HostFacts, { findings = [], gaps = [], ...rest }: Partial<ScanReport>): ScanReport {
  const now = new Date().toISOString();
  const ruleIds = new Set(['world-writable-file', 'device-outside-dev', ...findings.map(({ rule }) => rule)]);
  const rules = Array.from(ruleIds, (id) => {
    const own = findings.filter(({ rule }) => rule === id);
    const clean = gaps.length > 0 ? 'incomplete' : 'pass';
    return {
      id,
      status: own.length > 0 ? 'fail' : clean,
      severity: own[0]?.severity ?? 'high',
      count: own.length,
    } as const;
  });
  return {
    schemaVersion: 1,
    id: randomUUID(),
    agentVersion: '0.1.0',
    host,
    profile: 'default',
    root: '/',
    privileged: true,
    startedAt: now,
    finishedAt: now,
    asOf: now,
    entriesScanned: 5000,
    complete: gaps.length === 0,
    gaps,
    skipped: [],
    rules,
    exempted: [],
    findings,
    ...rest,
  };
}

/** Enrols a host, and returns its id and a function that reports a scan of it. */
export async function enrolHost(
  serverUrl: string,
  enrolmentToken: string,
  hostname: string,
  facts: Partial<HostFacts> = {},
) {
  const host = { hostname, os: DEBIAN, kernel: '6.1.0-28-amd64', architecture: 'x86_64', ...facts };
  const { hostId, hostKey } = await post(serverUrl + ENROL_ROUTE, enrolmentToken, { host });
  return {
    id: hostId,
    scan: (scan: Partial<ScanReport>) => post(serverUrl + REPORT_ROUTE, hostKey, scanReport(host, scan)),
  };
}

/** Returns a function that enrols a host and, given a scan, reports it. That returns the path of the host's page. */
export function hostMaker(serverUrl: string, enrolmentToken: string) {
  return async (hostname: string, scan?: Partial<ScanReport>, facts: Partial<HostFacts> = {}) => {
    const host = await enrolHost(serverUrl, enrolmentToken, hostname, facts);
    if (scan) await host.scan(scan);
    return `/hosts/${host.id}`;
  };
}
