import { compareBytes, type Finding } from '@hierwatch/contracts';
import { boundedKey } from '../../platform/database/bounded-key.ts';
import type { Queries } from '../../platform/database/database.ts';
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
import { type Comparable, type Coverage, findingKey, reconcile } from './life-cycle.ts';

/** The fields of a finding that have no column of their own. */
export type Evidence = Omit<Finding, 'rule' | 'path' | 'discriminator' | 'severity'>;

export type ReportedFinding = NewFinding & Pick<Comparable, 'covers'>;

/** What a scan that counts at `at` says of its host. */
export interface ScanFindings extends HostMoment {
  coverage: Coverage;
  findings: ReportedFinding[];
}

export interface FindingsUpdate {
  opened: number;
  resolved: number;
  /** False if some changes were left for another call. */
  isWhole: boolean;
}

function scopeOf(findings: { hostId: string; pathKey: string }[], only: FindingScope['only']): FindingScope {
  const hostIds = [...new Set(findings.map((finding) => finding.hostId))];
  return { hostIds, pathKeys: [...new Set(findings.map((finding) => finding.pathKey))], only };
}

/**
 * Brings hosts' findings into line with one scan each, and returns what that did, by host. It makes at most
 * `maxChanges` changes, and a later call with the same scan goes on from there.
 */
export async function applyScans(
  queries: Queries,
  scans: ScanFindings[],
  maxChanges: number,
): Promise<Map<string, FindingsUpdate>> {
  const updates = new Map<string, FindingsUpdate>();
  if (scans.length === 0) return updates;
  const openByHost = new Map(scans.map(({ hostId }): [string, OpenFinding[]] => [hostId, []]));
  for (const open of await findOpenFindings(queries, [...openByHost.keys()])) openByHost.get(open.hostId)?.push(open);

  let left = maxChanges;
  const take = <Item>(items: Item[]): Item[] => {
    const taken = items.slice(0, left);
    left -= taken.length;
    return taken;
  };
  const batch = scans.map(({ hostId, at, findings, coverage }) => {
    const all = reconcile(openByHost.get(hostId) ?? [], findings, coverage);
    const count = all.closed.length + all.revised.length + all.opened.length;
    // Only a scan that can never fit is split, and only as the first of its batch.
    const isLeft = count > left && left < maxChanges;
    const isWhole = count <= left;
    // Lists go by id, so this is the order in which people read them. Closing comes first, since why a finding closes
    // depends on which ones are new.
    const sorted = all.opened.map((row) => ({ row, key: findingKey(row) })).sort((a, b) => compareBytes(a.key, b.key));
    const [closed, revised, opened] = isLeft ? [[], [], []] : [take(all.closed), take(all.revised), take(sorted)];
    updates.set(hostId, { opened: opened.length, resolved: closed.length, isWhole });
    return { hostId, at, closed, revised, opened: opened.map(({ row }) => row), isSplit: !isWhole && !isLeft };
  });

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
      batch.flatMap(({ hostId, at, opened }) => opened.map((row) => ({ ...row, hostId, at }))),
    );
    await reviseFindings(
      queries,
      batch.flatMap(({ at, revised }) => revised.map(({ open, reported }) => ({ ...reported, id: open.id, at }))),
    );
    await closeFindings(queries, closures);
  });
  // Should the rest never come, the host's next report must be compared with its findings, whatever its digest.
  const split = batch.find(({ isSplit }) => isSplit);
  if (split) await queries.host.updateMany({ where: { id: split.hostId }, data: { digest: null } });
  return updates;
}

/** Makes hosts' unresolved findings open or waived, as their waived periods have it at each host's moment. */
export async function markWaivedFindings(queries: Queries, moments: HostMoment[]): Promise<void> {
  const marks = await findDueMarks(queries, moments);
  await keepingSummaries(queries, scopeOf(marks, 'unresolved'), () => markFindings(queries, marks));
}

/** Deletes those of the findings that are resolved, and says how many they were. */
export async function deleteResolvedFindings(queries: Queries, ids: number[]): Promise<number> {
  const resolved = await findResolved(queries, ids);
  const resolvedIds = resolved.map(({ id }) => id);
  await keepingSummaries(queries, scopeOf(resolved, 'resolved'), () => deleteFindings(queries, resolvedIds));
  return resolved.length;
}
