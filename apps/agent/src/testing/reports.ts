import type { Finding, ScanReport } from '@hierwatch/contracts';

export function finding(path: string, overrides: Partial<Finding> = {}): Finding {
  const text = { message: 'Anyone can write to it.', observed: 'mode 0666', expected: 'mode 0664' };
  return { rule: 'world-writable-file', severity: 'medium', path, ...text, ...overrides };
}

/** A report of an image, in which one rule fails with these findings. */
export function reportOf(findings: Finding[]): ScanReport {
  const time = '2030-01-01T00:00:00.000Z';
  return {
    schemaVersion: 1,
    id: '6f1c1f0e-8d5b-4b53-9a55-0d6a1c1c7e11',
    agentVersion: '0.1.0',
    host: { hostname: 'web-1' },
    profile: 'default',
    root: '/mnt/image',
    privileged: true,
    startedAt: time,
    finishedAt: time,
    asOf: time,
    entriesScanned: 1,
    complete: true,
    gaps: [],
    skipped: [],
    exempted: [],
    findings,
    rules: [
      {
        id: 'world-writable-file',
        status: 'fail',
        severity: 'medium',
        worstSeverity: 'medium',
        count: findings.length,
      },
    ],
  };
}
