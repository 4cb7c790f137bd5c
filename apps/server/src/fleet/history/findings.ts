import { compareBytes, type Finding } from '@hierwatch/contracts';
import { boundedKey, type Queries } from '../../platform/database/sql.ts';
import { keepingSummaries } from '../summaries/findings.ts';
import type { FindingScope } from '../summaries/statements.ts';
import type { HostMoment } from './compliance-statements.ts';
import {
  closeFindings,
  deleteFindings,
  findDueMarks,
  findOpenFindings,
  findResolved,
  insertFindings,
  markFindings,
  type NewFinding,
  type OpenFinding,
  reviseFindings,
} from './finding-statements.ts';
import { type Changes, type Comparable, type Coverage, reconcile } from './life-cycle.ts';

/** The fields of a finding that have no column of their own. */
export type Evidence = Omit<Finding, 'rule' | 'path' | 'discriminator' | 'severity'>;

export type ReportedFinding = NewFinding & Pick<Comparable, 'covers'>;

/** What a scan says of its host. */
export interface ScanFindings {
  hostId: string;
  coverage: Coverage;
  /** Called when its turn has come, so that only one scan's findings are in memory at a time. */
  findings(): ReportedFinding[];
}

/** What a scan does to its host's findings. */
export type FindingChanges = Omit<Changes<OpenFinding, ReportedFinding>, 'unseen'>;

/** What a change costs to write: 1, and more for a long path or long evidence. */
function weightOf({ path, evidenceBytes = 0 }: { path: string; evidenceBytes?: number }): number {
  return 1 + Math.floor((path.length + evidenceBytes) / 1000);
}

function weightsOf({ closed, revised, opened }: FindingChanges): number[] {
  return [...closed.map(({ open }) => open), ...revised.map(({ reported }) => reported), ...opened].map(weightOf);
}

export function weighChanges(changes: FindingChanges): number {
  return weightsOf(changes).reduce((sum, weight) => sum + weight, 0);
}

/** The first changes, up to the one that reaches `weight`, and the rest. */
export function splitChanges(changes: FindingChanges, weight: number): [FindingChanges, FindingChanges] {
  const { closed, revised, opened } = changes;
  let [count, room] = [0, weight];
  for (const each of weightsOf(changes)) if (room > 0) [count, room] = [count + 1, room - each];
  const afterClosed = Math.max(count - closed.length, 0);
  const afterRevised = Math.max(afterClosed - revised.length, 0);
  return [
    { closed: closed.slice(0, count), revised: revised.slice(0, afterClosed), opened: opened.slice(0, afterRevised) },
    { closed: closed.slice(count), revised: revised.slice(afterClosed), opened: opened.slice(afterRevised) },
  ];
}

function scopeOf(findings: { hostId: string; pathKey: string }[], only: FindingScope['only']): FindingScope {
  const hostIds = [...new Set(findings.map((finding) => finding.hostId))];
  return { hostIds, pathKeys: [...new Set(findings.map((finding) => finding.pathKey))], only };
}

/** Compares hosts' open findings with one scan each, and returns the changes by host. */
export async function compareScans(queries: Queries, scans: ScanFindings[]): Promise<Map<string, FindingChanges>> {
  if (scans.length === 0) return new Map();
  const openByHost = new Map(scans.map(({ hostId }): [string, OpenFinding[]] => [hostId, []]));
  for (const open of await findOpenFindings(queries, [...openByHost.keys()])) openByHost.get(open.hostId)?.push(open);
  return new Map(
    scans.map(({ hostId, findings, coverage }) => {
      const { opened, revised, closed } = reconcile(openByHost.get(hostId) ?? [], findings(), coverage);
      // Lists go by id, so this is the order in which people read new findings.
      opened.sort(
        (a, b) =>
          compareBytes(a.rule, b.rule) ||
          compareBytes(a.path, b.path) ||
          compareBytes(a.discriminator, b.discriminator),
      );
      return [hostId, { opened, revised, closed }];
    }),
  );
}

export async function applyChanges(queries: Queries, batch: (HostMoment & FindingChanges)[]): Promise<void> {
  const places = batch.flatMap(({ hostId, opened, revised, closed }) => {
    const regraded = revised.filter(({ open, reported }) => open.severity !== reported.severity);
    return [...opened, ...[...regraded, ...closed].map(({ open }) => open)].map(({ path }) => ({
      hostId,
      pathKey: boundedKey(path),
    }));
  });
  const closures = batch.flatMap(({ at, closed }) =>
    closed.map(({ open, resolution }) => ({ id: open.id, resolution, at })),
  );
  await keepingSummaries(queries, scopeOf(places, closures.length > 0 ? undefined : 'unresolved'), async () => {
    await insertFindings(
      queries,
      batch.flatMap(({ hostId, at, opened }) => opened.map((row) => ({ hostId, at, ...row }))),
    );
    await reviseFindings(
      queries,
      batch.flatMap(({ at, revised }) => revised.map(({ open, reported }) => ({ id: open.id, at, ...reported }))),
    );
    await closeFindings(queries, closures);
  });
}

/** Makes hosts' unresolved findings open or waived, as their waived periods have it at each host's moment. */
export async function markWaivedFindings(queries: Queries, moments: HostMoment[]): Promise<void> {
  const marks = await findDueMarks(queries, moments);
  await keepingSummaries(queries, scopeOf(marks, 'unresolved'), () => markFindings(queries, marks));
}

/** Deletes those of the findings that are resolved, and says how many they were. */
export async function deleteResolvedFindings(queries: Queries, ids: number[]): Promise<number> {
  const resolved = await findResolved(queries, ids);
  await keepingSummaries(queries, scopeOf(resolved, 'resolved'), () => deleteFindings(queries, resolved));
  return resolved.length;
}
