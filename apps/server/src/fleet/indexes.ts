// Without statistics SQLite takes any equality for selective, so statements on the large tables name their index.

export const FINDING_INDEX = {
  host: 'Finding_hostId_resolvedAt_id_idx',
  rule: 'Finding_by_rule',
  severity: 'Finding_by_severity',
  status: 'Finding_by_status',
  resolution: 'Finding_by_resolution',
  path: 'Finding_by_path',
} as const;

export const GROUP_INDEX = { order: 'FindingGroup_in_order', rule: 'FindingGroup_by_rule' } as const;

export const HOST_INDEX = {
  name: 'Host_by_name',
  score: 'Host_by_score',
  bestScore: 'Host_by_best_score',
  findings: 'Host_by_findings',
  lastSeen: 'Host_by_last_seen',
  lastScan: 'Host_by_last_scan',
  os: 'Host_by_os',
} as const;
