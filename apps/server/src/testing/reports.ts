import { randomUUID } from 'node:crypto';
import type { Finding, RuleResult, ScanReport } from '@hierwatch/contracts';

export const RULE = 'world-writable-file';

export function finding(path: string, overrides: Partial<Finding> = {}): Finding {
  return {
    rule: RULE,
    severity: 'medium',
    path,
    message: 'Anyone can write to it',
    observed: 'mode 0666',
    expected: 'no write access for others',
    ...overrides,
  };
}

export function ruleResult(overrides: Partial<RuleResult> = {}): RuleResult {
  return { id: RULE, status: overrides.count ? 'fail' : 'pass', severity: 'medium', count: 0, ...overrides };
}

export function gap(path: string, rules?: string[]) {
  return { path, reason: 'permission-denied', message: 'Permission denied', rules };
}

/** A report whose rules and `complete` follow from its findings and gaps, unless they are given. */
export function report(at: Date, overrides: Partial<ScanReport> = {}): ScanReport {
  const { findings = [], gaps = [] } = overrides;
  const ids = new Set([RULE, ...findings.map(({ rule }) => rule)]);
  return {
    schemaVersion: 1,
    id: randomUUID(),
    agentVersion: '0.1.0',
    host: { hostname: 'web-1', os: { id: 'debian', version: '12', name: 'Debian 12' } },
    profile: 'default',
    root: '/',
    privileged: true,
    startedAt: at.toISOString(),
    finishedAt: at.toISOString(),
    asOf: at.toISOString(),
    entriesScanned: 1000,
    complete: gaps.length === 0,
    gaps,
    skipped: [],
    rules: [...ids].map((id) => ruleResult({ id, count: findings.filter(({ rule }) => rule === id).length })),
    exempted: [],
    findings,
    ...overrides,
  };
}
