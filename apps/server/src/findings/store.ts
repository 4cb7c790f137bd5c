import { compareBytes, type Finding } from '@hierwatch/contracts';
import { contentHash } from '../content-hash.ts';
import { boundedKey } from '../db/bounded-key.ts';
import type { Queries } from '../db/database.ts';
import {
  closeFindings,
  deleteFindings,
  findDueMarks,
  findResolved,
  insertFindings,
  type MarkScope,
  markFindings,
  type NewFinding,
  reviseFindings,
} from '../db/finding-statements.ts';
import type { FindingScope } from '../db/summary-statements.ts';
import { keepingSummaries } from '../summaries/findings.ts';
import { type Coverage, findingKey, reconcile } from './life-cycle.ts';

/** The fields of a finding that have no column of their own. */
export type Evidence = Omit<Finding, 'rule' | 'path' | 'discriminator' | 'severity'>;

export interface FindingsUpdate {
  opened: number;
  resolved: number;
}

function toRow({ rule, path, discriminator = '', severity, ...rest }: Finding): NewFinding {
  const evidence = JSON.stringify(rest);
  return { rule, path, discriminator, severity, evidence, evidenceHash: contentHash(evidence) };
}

function scopeOf(findings: { hostId: string; pathKey: string }[], only: FindingScope['only']): FindingScope {
  const hostIds = [...new Set(findings.map((finding) => finding.hostId))];
  return { hostIds, pathKeys: [...new Set(findings.map((finding) => finding.pathKey))], only };
}

/** Brings a host's findings into line with a scan that counts at `at`. */
export async function applyFindings(
  queries: Queries,
  hostId: string,
  at: Date,
  scan: Coverage & { findings: Finding[] },
): Promise<FindingsUpdate> {
  const openFindings = await queries.finding.findMany({
    where: { hostId, resolvedAt: null },
    select: { id: true, rule: true, path: true, discriminator: true, severity: true, evidenceHash: true },
  });
  const reported = scan.findings.map((finding) => ({ ...toRow(finding), covers: finding.covers }));
  const { opened, revised, closed } = reconcile(openFindings, reported, scan);
  // Lists go by id, so this is the order in which people read them.
  opened.sort((a, b) => compareBytes(findingKey(a), findingKey(b)));
  const revisions = revised.map(({ open, reported }) => ({ ...reported, id: open.id }));
  const closures = closed.map(({ open, resolution }) => ({ id: open.id, resolution }));

  const regraded = revised.filter(({ open, reported }) => open.severity !== reported.severity);
  const moved = [...opened, ...[...regraded, ...closed].map(({ open }) => open)];
  const places = moved.map(({ path }) => ({ hostId, pathKey: boundedKey(path) }));
  await keepingSummaries(queries, scopeOf(places, closed.length > 0 ? undefined : 'unresolved'), async () => {
    await insertFindings(queries, hostId, at, opened);
    await reviseFindings(queries, at, revisions);
    await closeFindings(queries, at, closures);
  });
  return { opened: opened.length, resolved: closed.length };
}

/** Makes unresolved findings open or waived, as their waived periods have it at `at`. */
export async function markWaivedFindings(queries: Queries, among: MarkScope, at: Date): Promise<void> {
  const marks = await findDueMarks(queries, among, at);
  await keepingSummaries(queries, scopeOf(marks, 'unresolved'), () => markFindings(queries, marks));
}

/** Deletes those of the findings that are resolved, and says how many they were. */
export async function deleteResolvedFindings(queries: Queries, ids: number[]): Promise<number> {
  const resolved = await findResolved(queries, ids);
  const resolvedIds = resolved.map(({ id }) => id);
  await keepingSummaries(queries, scopeOf(resolved, 'resolved'), () => deleteFindings(queries, resolvedIds));
  return resolved.length;
}
