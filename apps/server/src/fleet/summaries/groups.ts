import { SEVERITIES, type Severity } from '@hierwatch/contracts';
import type { Queries } from '../../platform/database/database.ts';
import type { FindingDelta } from './findings.ts';
import {
  type CountedFinding,
  type Earliest,
  findEarliest,
  type GroupKey,
  type GroupRow,
  readGroupRows,
  replaceGroupRows,
} from './statements.ts';

/** A group's findings of one severity. */
interface Part extends Earliest {
  hosts: number;
  findingCount: number;
  /** The finding that gave it its example or its date has left. */
  stale?: boolean;
}

interface Group {
  key: GroupKey;
  hosts: number;
  parts: Map<Severity, Part>;
}

function nameOf({ status, rule, pathKey }: GroupKey): string {
  return `${status}\n${rule}\n${pathKey}`;
}

function partOf(group: Group, severity: Severity): Part {
  const part = group.parts.get(severity) ?? { hosts: 0, findingCount: 0, exampleId: Infinity, firstSeenAt: Infinity };
  group.parts.set(severity, part);
  return part;
}

function load(group: Group, { kind, rank, minusHosts, findingCount, exampleId, firstSeenAt }: GroupRow): void {
  if (kind !== 'part') group.hosts = -minusHosts;
  if (kind === 'total') return;
  group.parts.set(SEVERITIES[rank] as Severity, { hosts: -minusHosts, findingCount, exampleId, firstSeenAt });
}

function countHosts(groups: Map<string, Group>, findings: CountedFinding[], sign: 1 | -1): void {
  const seen = new Set<string>();
  const isFirst = (name: string): boolean => !seen.has(name) && Boolean(seen.add(name));
  for (const finding of findings) {
    const name = nameOf(finding);
    const group = groups.get(name);
    if (!group) continue;
    if (isFirst(`${finding.hostId}\n${name}`)) group.hosts += sign;
    if (isFirst(`${finding.severity}\n${finding.hostId}\n${name}`)) partOf(group, finding.severity).hosts += sign;
  }
}

function move(part: Part, [{ id, firstSeenAt }, sign]: FindingDelta): void {
  part.findingCount += sign;
  if (sign < 0) {
    part.stale ||= id <= part.exampleId || firstSeenAt <= part.firstSeenAt;
    return;
  }
  part.exampleId = Math.min(part.exampleId, id);
  part.firstSeenAt = Math.min(part.firstSeenAt, firstSeenAt);
}

async function refreshEarliest(queries: Queries, groups: Group[]): Promise<void> {
  const stale = groups.flatMap(({ key, parts }) =>
    [...parts].flatMap(([severity, part]) => (part.stale && part.findingCount > 0 ? { ...key, severity, part } : [])),
  );
  const earliest = await findEarliest(queries, stale);
  for (const [place, { part }] of stale.entries()) Object.assign(part, earliest[place]);
}

function rowsOf({ key: { pathKey, rule, status }, hosts, parts }: Group): GroupRow[] {
  const rows = SEVERITIES.flatMap((severity, rank): GroupRow[] => {
    const part = parts.get(severity);
    if (!part || part.findingCount <= 0) return [];
    const { findingCount, exampleId, firstSeenAt } = part;
    return [
      { pathKey, rule, status, kind: 'part', rank, minusHosts: -part.hosts, findingCount, exampleId, firstSeenAt },
    ];
  });
  const [worst] = rows;
  if (!worst) return [];
  if (rows.length === 1) return [Object.assign(worst, { kind: 'whole' })];
  const findingCount = rows.reduce((sum, row) => sum + row.findingCount, 0);
  const firstSeenAt = Math.min(...rows.map((row) => row.firstSeenAt));
  return [...rows, { ...worst, kind: 'total', minusHosts: -hosts, findingCount, firstSeenAt }];
}

/** A host counts once in a group, so `before` and `after` hold all that the hosts have in the groups that changed. */
export async function updateGroups(
  queries: Queries,
  deltas: FindingDelta[],
  before: CountedFinding[],
  after: CountedFinding[],
): Promise<void> {
  const byName = new Map<string, Group>();
  for (const [{ pathKey, rule, status }] of deltas) {
    const key = { pathKey, rule, status };
    byName.set(nameOf(key), { key, hosts: 0, parts: new Map() });
  }
  const groups = [...byName.values()];
  const groupOf = (key: GroupKey): Group => byName.get(nameOf(key)) as Group;
  const stored = await readGroupRows(
    queries,
    groups.map((group) => group.key),
  );
  for (const row of stored) load(groupOf(row), row);

  countHosts(byName, before, -1);
  countHosts(byName, after, 1);
  for (const delta of deltas) move(partOf(groupOf(delta[0]), delta[0].severity), delta);
  await refreshEarliest(queries, groups);

  const rows = groups.flatMap(rowsOf);
  const identityOf = (row: GroupRow): string => `${row.kind}${row.rank}${nameOf(row)}`;
  const kept = new Set(rows.map(identityOf));
  const gone = stored.filter((row) => !kept.has(identityOf(row)));
  await replaceGroupRows(queries, gone, rows);
}
