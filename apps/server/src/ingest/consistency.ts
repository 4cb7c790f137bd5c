import type { RuleResult, ScanReport } from '@hierwatch/contracts';
import { type FindingIdentity, findingKey } from '../fleet/history/life-cycle.ts';

function ruleContradiction({ status, count, unlistedFrom, disabled }: RuleResult, listed: number): string | undefined {
  if (listed > count || (listed < count && unlistedFrom === undefined)) {
    return `has a count of ${count} but lists ${listed} findings`;
  }
  if (status !== 'incomplete' && (status === 'fail') !== count > 0)
    return `has status ${status} and a count of ${count}`;
  if (disabled && status !== 'not-applicable') return `is disabled but has status ${status}`;
  return undefined;
}

/** The first way in which a well-formed report disagrees with itself. Trusting one could close findings wrongly. */
export function findContradiction(
  report: Pick<ScanReport, 'complete' | 'rules' | 'gaps'> & { findings: Iterable<FindingIdentity> },
): string | undefined {
  if (report.complete !== (report.gaps.length === 0)) {
    return `complete is ${report.complete} but it has ${report.gaps.length} gaps`;
  }

  const listed = new Map<string, number>();
  for (const { id } of report.rules) {
    if (listed.has(id)) return `rule ${id} appears twice in rules`;
    listed.set(id, 0);
  }

  const keys = new Set<string>();
  for (const finding of report.findings) {
    const soFar = listed.get(finding.rule);
    if (soFar === undefined) return `it has a finding of rule ${finding.rule}, which is not in rules`;
    listed.set(finding.rule, soFar + 1);
    const key = findingKey(finding);
    if (keys.has(key)) return `it has a duplicate finding of rule ${finding.rule} on ${finding.path}`;
    keys.add(key);
  }

  for (const rule of report.rules) {
    const contradiction = ruleContradiction(rule, listed.get(rule.id) ?? 0);
    if (contradiction) return `rule ${rule.id} ${contradiction}`;
  }
  return undefined;
}
