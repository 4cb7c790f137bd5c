import type { AuditReport, ReportedFleet, ReportedGroup, ReportedHost } from '@hierwatch/contracts';

type ReportedFinding = AuditReport['hostDetails']['items'][number]['findings'][number];

const END = Date.parse('2026-03-09T05:00:00Z');

function daysBeforeEnd(days: number): string {
  return new Date(END - days * 86_400_000).toISOString();
}

function fleetAt(weeksAgo: number, score: number, compliant: number): ReportedFleet {
  const hostsByState = { compliant, 'non-compliant': 10 - compliant, incomplete: 1, silent: 1 };
  return { at: daysBeforeEnd(7 * weeksAgo), hosts: 12, hostsByState, score };
}

export function sampleGroup(overrides: Partial<ReportedGroup> = {}): ReportedGroup {
  return {
    rule: 'world-writable-file',
    path: '/etc/cron.d/backup',
    severity: 'high',
    hosts: 2,
    exampleHost: 'web-01',
    firstSeenAt: daysBeforeEnd(3),
    advice: 'Take away the write permission for others.',
    command: 'chmod o-w /etc/cron.d/backup',
    ...overrides,
  };
}

export function sampleHost(name: string, overrides: Partial<ReportedHost> = {}): ReportedHost {
  return {
    id: `id-${name}`,
    name,
    os: 'Debian GNU/Linux 12',
    state: 'non-compliant',
    score: 81,
    openFindings: { high: 1, medium: 0, low: 0 },
    waivedFindings: 0,
    lastScannedAt: daysBeforeEnd(0.25),
    gaps: 0,
    unlistedFindings: 0,
    ...overrides,
  };
}

/** A small fleet's week, with something in every section. */
export function sampleAuditReport(overrides: Partial<AuditReport> = {}): AuditReport {
  const fresh = sampleGroup();
  const old = sampleGroup({
    rule: 'tmpfiles-drift',
    path: '/var/log/app',
    severity: 'medium',
    hosts: 1,
    exampleHost: 'db-01',
    firstSeenAt: daysBeforeEnd(40),
    advice: 'Restore the mode that tmpfiles.d declares.',
    command: null,
  });
  const findingOf = ({ rule, path, severity, firstSeenAt }: ReportedGroup): ReportedFinding => ({
    rule,
    path,
    severity,
    firstSeenAt,
    message: 'Its mode is 0777.',
  });
  return {
    formatVersion: 1,
    id: '0c6f1f0e-5b1d-4c53-9a53-7d1c2f6e8a41',
    from: daysBeforeEnd(7),
    to: daysBeforeEnd(0),
    timeZone: 'Europe/Berlin',
    label: null,
    createdAt: daysBeforeEnd(-0.001),
    createdBy: 'schedule',
    demo: false,
    fleet: fleetAt(0, 91, 7),
    previous: fleetAt(1, 87, 5),
    openFindings: { high: 2, medium: 1, low: 0 },
    waivedFindings: 4,
    opened: { high: 2, medium: 0, low: 0 },
    fixed: { high: 0, medium: 5, low: 0 },
    trend: [fleetAt(3, 72, 2), fleetAt(2, 80, 4), fleetAt(1, 87, 5), fleetAt(0, 91, 7)],
    closedOtherwise: { excluded: 1 },
    newest: { total: 1, items: [fresh] },
    mended: { total: 1, items: [{ ...old, path: '/run/app', hosts: 5 }] },
    oldest: { total: 2, items: [old, fresh] },
    priorities: { total: 2, items: [fresh, old] },
    rules: [
      {
        id: 'world-writable-file',
        title: 'No file is writable by everyone',
        severity: 'high',
        controls: [{ benchmark: 'CIS Red Hat Enterprise Linux 9', version: '2.0.0', id: '7.1.11' }],
        hosts: { pass: 7, fail: 2, waived: 1, incomplete: 1, notApplicable: 0 },
        open: 2,
        waived: 4,
        opened: 2,
        fixed: 0,
      },
      {
        id: 'tmpfiles-drift',
        title: 'Paths are as tmpfiles.d declares them',
        severity: 'medium',
        controls: [],
        hosts: { pass: 10, fail: 1, waived: 0, incomplete: 0, notApplicable: 0 },
        open: 1,
        waived: 0,
        opened: 0,
        fixed: 5,
      },
    ],
    timeToFix: [{ severity: 'medium', fixed: 5, medianHours: 30, longestHours: 120 }],
    waivers: {
      total: 1,
      items: [
        {
          id: 'waiver-1',
          rule: 'world-writable-file',
          path: '/opt/vendor/spool/*',
          scope: 'Label role=batch',
          reason: 'The vendor’s importer needs it until its next release.',
          author: 'operator',
          createdAt: daysBeforeEnd(20),
          expiresAt: daysBeforeEnd(-10),
          findings: 4,
          lapsesSoon: true,
        },
      ],
    },
    silentHosts: { total: 1, items: [sampleHost('edge-01', { state: 'silent', lastScannedAt: daysBeforeEnd(5) })] },
    incompleteHosts: { total: 1, items: [sampleHost('files-01', { state: 'incomplete', gaps: 2 })] },
    hostDetails: {
      total: 3,
      items: [
        { ...sampleHost('web-01'), findings: [findingOf(fresh)] },
        { ...sampleHost('web-02'), findings: [findingOf(fresh)] },
        { ...sampleHost('db-01', { openFindings: { high: 0, medium: 1, low: 0 } }), findings: [findingOf(old)] },
      ],
    },
    method: {
      serverVersion: '0.1.0',
      silentAfterHours: 48,
      weights: { high: 10, medium: 3, low: 1 },
      scans: 79,
      entriesScanned: 1_204_311,
      hostsByProfile: { default: 12 },
      hostsByAgentVersion: { '0.1.0': 12 },
    },
    sha256: '9f2b'.repeat(16),
    ...overrides,
  };
}
