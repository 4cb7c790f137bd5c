// What a policy on trial found, summed over the hosts that have run its current version.

import { type PolicyText, SEVERITIES, type Trial, type TrialResult } from '@hierwatch/contracts';
import type { Caller } from '../../access/caller.ts';
import { inSlices } from '../../platform/database/slices.ts';
import { readParts } from '../scans/parts.ts';
import { type CoverageContext, coverageOf } from './coverage.ts';

const HOSTS_PER_READ = 200;
/** Further faults are still counted under their rules. */
const FAULTS_KEPT = 20_000;
const FAULTS_SHOWN = 200;
const EXAMPLES = 5;

export async function readTrial(caller: Caller, context: CoverageContext, policy: PolicyText): Promise<TrialResult> {
  const covered = (await coverageOf(caller, context, policy)).filter(({ coverage }) => coverage === 'current');
  const rules = new Map<string, TrialResult['rules'][number]>();
  const faults = new Map<string, TrialResult['findings'][number]>();
  const totals = { hosts: 0, failingHosts: 0 };
  for (const hosts of inSlices(covered, HOSTS_PER_READ)) {
    const parts = await readParts<Trial[]>(
      context.database.read,
      hosts.map(({ trialHash }) => trialHash),
    );
    for (const { id, name, trialHash } of hosts) {
      const trial = parts.get(trialHash ?? '')?.find((each) => each.policy === policy.name);
      if (!trial) continue;
      totals.hosts += 1;
      totals.failingHosts += Number(trial.rules.some(({ count }) => count > 0));
      for (const { id: rule, status, count } of trial.rules) {
        const sum = rules.get(rule) ?? { id: rule, failingHosts: 0, incompleteHosts: 0, findings: 0 };
        rules.set(rule, sum);
        sum.failingHosts += Number(count > 0);
        sum.incompleteHosts += Number(status === 'incomplete');
        sum.findings = Math.min(sum.findings + count, Number.MAX_SAFE_INTEGER);
      }
      for (const finding of trial.findings) {
        const key = `${finding.rule}\n${finding.path}\n${finding.observed}`;
        const fault = faults.get(key) ?? { ...finding, hosts: 0, examples: [] };
        if (faults.size < FAULTS_KEPT) faults.set(key, fault);
        if (fault.hosts++ < EXAMPLES) fault.examples.push({ id, name });
      }
    }
  }
  const findings = [...faults.values()].sort(
    (one, other) => SEVERITIES.indexOf(one.severity) - SEVERITIES.indexOf(other.severity) || other.hosts - one.hosts,
  );
  return {
    ...totals,
    rules: [...rules.values()].sort((one, other) => other.failingHosts - one.failingHosts),
    findings: findings.slice(0, FAULTS_SHOWN),
  };
}
