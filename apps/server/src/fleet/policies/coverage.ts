// Whether the hosts that a policy applies to have really run it. Only a scan's own word counts as yes.

import {
  POLICY_COVERAGE,
  type PolicyCoverage,
  type PolicyDetail,
  type PolicyHost,
  type PolicyText,
} from '@hierwatch/contracts';
import type { Caller } from '../../access/caller.ts';
import type { FleetContext } from '../context.ts';
import { silenceCutoff } from '../hosts/filters.ts';
import { readParts } from '../scans/parts.ts';
import type { PolicyPart } from '../scans/policy-part.ts';
import { findReachedHosts, type ReachedHost } from './statements.ts';

export type CoverageContext = Omit<FleetContext, 'presence'>;
export type CoveredHost = PolicyHost & Pick<ReachedHost, 'trialHash'>;

function judge(policy: PolicyText, host: ReachedHost, part: PolicyPart | undefined, cutoff: Date): CoveredHost {
  const { id, name, lastScannedAt, trialHash } = host;
  const ran = part?.policies.find((each) => each.name === policy.name && each.version !== undefined);
  const cases: [PolicyCoverage, boolean][] = [
    ['not-scanned', lastScannedAt === null],
    ['agent-too-old', !part],
    ['not-consented', !part?.acceptsCentral],
    ['silent', (lastScannedAt ?? 0) < cutoff.getTime()],
    ['outdated', ran?.version !== policy.version],
    ['failed', ran?.problem !== undefined],
  ];
  const [coverage = 'current'] = cases.find(([, holds]) => holds) ?? [];
  return {
    id,
    name,
    coverage,
    trialHash,
    version: ran?.problem ? null : (ran?.version ?? null),
    problem: ran?.problem ?? null,
  };
}

/** Those that are not covered first, and then by name. */
export async function coverageOf(caller: Caller, context: CoverageContext, policy: PolicyText): Promise<CoveredHost[]> {
  const { read } = context.database;
  const hosts = await findReachedHosts(caller, read, policy.labels);
  const parts = await readParts<PolicyPart>(
    read,
    hosts.map(({ policyHash }) => policyHash),
  );
  const cutoff = silenceCutoff(context);
  return hosts
    .map((host) => judge(policy, host, parts.get(host.policyHash ?? ''), cutoff))
    .sort((one, other) => POLICY_COVERAGE.indexOf(one.coverage) - POLICY_COVERAGE.indexOf(other.coverage));
}

export async function withCoverage(
  caller: Caller,
  context: CoverageContext,
  policy: PolicyText,
): Promise<PolicyDetail> {
  const hosts = await coverageOf(caller, context, policy);
  const coverage = Object.fromEntries(POLICY_COVERAGE.map((kind) => [kind, 0])) as PolicyDetail['coverage'];
  for (const host of hosts) coverage[host.coverage] += 1;
  return { ...policy, hosts: hosts.length, coverage };
}
