// Holds every view that the API has of a fleet against what its hosts sent.
import { deepStrictEqual } from 'node:assert';
import type { Finding, FindingGroup, HostDetail, Overview, ScanSummary } from '@hierwatch/contracts';
import { type ModelHost, SEVERITIES, type Step } from './model-host.ts';
import type { FaultServer } from './server.ts';

interface Expected {
  findings: Finding[];
  steps: Step[];
  /** Whether the report that was not acknowledged is stored. */
  hasPending: boolean;
}

function same(subject: string, actual: unknown, expected: unknown): void {
  try {
    deepStrictEqual(actual, expected);
  } catch (cause) {
    throw new Error(`The server is wrong about ${subject}. ${(cause as Error).message}`);
  }
}

function lines(findings: Finding[]): string[] {
  return findings.map(({ rule, path, severity, observed }) => `${rule} ${path} ${severity} ${observed}`).sort();
}

function countBySeverity(findings: Finding[]): Record<string, number> {
  return Object.fromEntries(
    SEVERITIES.map((level) => [level, findings.filter(({ severity }) => severity === level).length]),
  );
}

function sum(numbers: number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}

async function verifyHost(
  server: FaultServer,
  { name, identity, pending, ...known }: Pick<ModelHost, 'name' | 'identity' | 'pending' | 'steps' | 'findings'>,
): Promise<Expected> {
  const host = identity.hostId;
  const scans = (await server.list<ScanSummary>('scans', { host })).reverse();
  const stored = scans.at(-1)?.reportId === pending?.reportId ? pending : undefined;
  const steps = stored ? [...known.steps, stored] : known.steps;
  const { findings } = stored ?? known;
  const effect = ({ reportId, opened, resolved }: Step): string => `${reportId} +${opened} -${resolved}`;
  same(`the scans of ${name}`, scans.map(effect), steps.map(effect));
  same(`the open findings of ${name}`, lines(await server.list<Finding>('findings', { host })), lines(findings));

  const { openFindings, latestScan, lastScannedAt, conflict } = await server.get<HostDetail>(`hosts/${host}`);
  same(
    `the summary of ${name}`,
    [openFindings, latestScan?.reportId, lastScannedAt ?? undefined, conflict],
    [countBySeverity(findings), steps.at(-1)?.reportId, scans.at(-1)?.scannedAt, null],
  );
  return { findings, steps, hasPending: stored !== undefined };
}

/** Throws if a report is lost or half-applied. Returns the hosts whose unacknowledged report is stored. */
export async function verifyFleet(server: FaultServer, hosts: ModelHost[]): Promise<Set<ModelHost>> {
  const expected = await Promise.all(hosts.map((host) => verifyHost(server, host)));
  const findings = expected.flatMap((host) => host.findings);
  const steps = expected.flatMap((host) => host.steps);

  const { fleet, week, commonestRules } = await server.get<Overview>('overview');
  same("the fleet's open findings", fleet.openFindings, countBySeverity(findings));
  same('the tallies of the rules', sum(commonestRules.map((rule) => rule.findings)), findings.length);
  same(
    "the week's new and resolved findings",
    [week.new, week.resolved],
    [findings.length, sum(steps.map(({ resolved }) => resolved))],
  );

  const hostCounts = new Map<string, number>();
  for (const { path } of findings) hostCounts.set(path, (hostCounts.get(path) ?? 0) + 1);
  const groups = await server.list<FindingGroup>('finding-groups');
  same('the groups of findings', new Map(groups.map(({ path, hostCount }) => [path, hostCount])), hostCounts);

  await server.checkIntegrity();
  return new Set(hosts.filter((_, index) => expected[index]?.hasPending));
}
