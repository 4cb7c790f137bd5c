// The columns of each list's CSV. People's spreadsheets count on them: add at the end, and rename none.

import type {
  AuditEntry,
  FindingGroup,
  HostSummary,
  Note,
  ScanSummary,
  TrackedFinding,
  Waiver,
} from '@hierwatch/contracts';
import type { CsvColumns } from './csv.ts';

function noteLines(notes: Note[]): string {
  return notes.map(({ createdAt, author, text }) => `${createdAt} ${author}: ${text}`).join('\n');
}

export const FINDING_COLUMNS: CsvColumns<TrackedFinding> = {
  host: (finding) => finding.host.name,
  rule: (finding) => finding.rule,
  severity: (finding) => finding.severity,
  path: (finding) => finding.path,
  status: (finding) => finding.status,
  message: (finding) => finding.message,
  observed: (finding) => finding.observed,
  expected: (finding) => finding.expected,
  package: (finding) => finding.package,
  source: ({ source }) => source && `${source.file}:${source.line}`,
  fix: (finding) => finding.fix?.advice,
  fix_command: (finding) => finding.fix?.command,
  first_seen_at: (finding) => finding.firstSeenAt,
  resolved_at: (finding) => finding.resolvedAt,
  resolution: (finding) => finding.resolution,
  discriminator: (finding) => finding.discriminator,
  id: (finding) => finding.id,
  host_id: (finding) => finding.host.id,
  waiver_id: ({ waiver }) => waiver?.id,
  waiver_reason: ({ waiver }) => waiver?.reason,
  waiver_author: ({ waiver }) => waiver?.author,
  waiver_expires_at: ({ waiver }) => waiver?.expiresAt,
};

/** An audit report has only the columns above. */
export const ANNOTATED_FINDING_COLUMNS: CsvColumns<TrackedFinding> = {
  ...FINDING_COLUMNS,
  assignee: (finding) => finding.assignee,
  notes: ({ notes = [] }) => noteLines(notes),
};

export const GROUP_COLUMNS: CsvColumns<FindingGroup> = {
  rule: (group) => group.rule,
  severity: (group) => group.severity,
  path: (group) => group.path,
  hosts: (group) => group.hostCount,
  findings: (group) => group.findingCount,
  first_seen_at: (group) => group.firstSeenAt,
  example_host: ({ example }) => example.host.name,
  message: ({ example }) => example.message,
  fix: ({ example }) => example.fix?.advice,
  fix_command: ({ example }) => example.fix?.command,
  assignees: (group) => group.assignees.join('\n'),
  notes: (group) => noteLines(group.notes),
};

function labelLines(labels: Record<string, string>): string {
  return Object.entries(labels)
    .map(([name, value]) => `${name}=${value}`)
    .join('\n');
}

export const HOST_COLUMNS: CsvColumns<HostSummary> = {
  name: (host) => host.name,
  state: (host) => host.state,
  score: (host) => host.score,
  open_high: (host) => host.openFindings.high,
  open_medium: (host) => host.openFindings.medium,
  open_low: (host) => host.openFindings.low,
  waived: (host) => host.waivedFindings,
  os: (host) => host.os?.name,
  assigned_labels: (host) => labelLines(host.labels.assigned),
  reported_labels: (host) => labelLines(host.labels.reported),
  enrolled_at: (host) => host.enrolledAt,
  last_seen_at: (host) => host.lastSeenAt,
  last_scanned_at: (host) => host.lastScannedAt,
  key_revoked_at: (host) => host.keyRevokedAt,
  retired_at: (host) => host.retiredAt,
  conflict: (host) => host.conflict?.kind,
  id: (host) => host.id,
  agent_version: (host) => host.agentVersion,
};

export const SCAN_COLUMNS: CsvColumns<ScanSummary> = {
  host: (scan) => scan.host.name,
  scanned_at: (scan) => scan.scannedAt,
  received_at: (scan) => scan.receivedAt,
  outcome: (scan) => scan.outcome,
  complete: (scan) => scan.complete,
  findings: (scan) => scan.findingCount,
  opened: (scan) => scan.opened,
  resolved: (scan) => scan.resolved,
  entries_scanned: (scan) => scan.entriesScanned,
  profile: (scan) => scan.profile,
  root: (scan) => scan.root,
  privileged: (scan) => scan.privileged,
  agent_version: (scan) => scan.agentVersion,
  id: (scan) => scan.id,
  host_id: (scan) => scan.host.id,
  report_id: (scan) => scan.reportId,
};

export const WAIVER_COLUMNS: CsvColumns<Waiver> = {
  rule: (waiver) => waiver.rule,
  path: (waiver) => waiver.path,
  scope: ({ host, label }) => (host && 'host') ?? (label && 'label') ?? 'fleet',
  host: ({ host }) => host?.name,
  label: (waiver) => waiver.label,
  status: (waiver) => waiver.status,
  reason: (waiver) => waiver.reason,
  author: (waiver) => waiver.author,
  created_at: (waiver) => waiver.createdAt,
  expires_at: (waiver) => waiver.expiresAt,
  revoked_at: (waiver) => waiver.revokedAt,
  revoked_by: (waiver) => waiver.revokedBy,
  matched: (waiver) => waiver.matched,
  ever_matched: (waiver) => waiver.everMatched,
  id: (waiver) => waiver.id,
  host_id: ({ host }) => host?.id,
};

export const AUDIT_COLUMNS: CsvColumns<AuditEntry> = {
  at: (entry) => entry.at,
  actor: (entry) => entry.actor,
  action: (entry) => entry.action,
  subject: (entry) => entry.subject,
  details: (entry) => JSON.stringify(entry.details),
  id: (entry) => entry.id,
};
