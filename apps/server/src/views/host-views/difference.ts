import {
  compareBytes,
  FINDING_CHANGES,
  type FindingChange,
  type Resolution,
  type RuleResult,
  type ScanDifference,
  type ScanDifferenceQuery,
  SEVERITIES,
} from '@hierwatch/contracts';
import { z } from 'zod';
import type { Caller } from '../../access/caller.ts';
import { requireComparable } from '../../fleet/history/horizon.ts';
import { findingKey } from '../../fleet/history/life-cycle.ts';
import { findPreviousScan, readRules, requireScan, type ScanRow, toSummary } from '../../fleet/scans/queries.ts';
import type { Prisma, Finding as Row } from '../../generated/prisma/client.ts';
import type { Queries } from '../../platform/database/database.ts';
import { readCursor, toPage } from '../../platform/http/paging.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { STORED_COLUMNS, type StoredFinding, toFinding } from './stored-finding.ts';

type Version = StoredFinding & Pick<Row, 'resolution'>;

interface Difference {
  change: FindingChange['change'];
  shown: Version;
  before?: Version;
}

/** The findings that were open at `at`, as they were then, of those that anything happened to in the period. */
async function touchedAt(
  queries: Queries,
  hostId: string,
  at: Date,
  period: { gt: Date; lte: Date },
): Promise<Map<string, Version>> {
  const where: Prisma.FindingWhereInput = {
    hostId,
    firstSeenAt: { lte: at },
    AND: [
      { OR: [{ resolvedAt: null }, { resolvedAt: { gt: at } }] },
      { OR: [{ firstSeenAt: period }, { resolvedAt: period }, { revisions: { some: { validUntil: period } } }] },
    ],
  };
  const rows = await queries.finding.findMany({ where, select: { ...STORED_COLUMNS, id: true, resolution: true } });
  const revisions = await queries.findingRevision.findMany({
    where: { finding: { hostId }, validFrom: { lte: at }, validUntil: { gt: at } },
    select: { findingId: true, severity: true, evidence: true },
  });
  const then = new Map(revisions.map(({ findingId, ...version }) => [findingId, version]));
  return new Map(rows.map((row) => [findingKey(row), { ...row, ...then.get(row.id) }]));
}

/** By key and not by row, so that a finding which was fixed and came back is no difference. */
async function compareFindings(queries: Queries, hostId: string, start: Date, end: Date): Promise<Difference[]> {
  const period = { gt: start, lte: end };
  const earlier = await touchedAt(queries, hostId, start, period);
  const later = await touchedAt(queries, hostId, end, period);
  const differences: Difference[] = [];
  for (const [key, shown] of later) {
    const before = earlier.get(key);
    if (!before) differences.push({ change: 'new', shown });
    else if (before.severity !== shown.severity || before.evidence !== shown.evidence)
      differences.push({ change: 'changed', shown, before });
  }
  for (const [key, shown] of earlier) if (!later.has(key)) differences.push({ change: 'resolved', shown });
  return differences.sort(
    (a, b) =>
      FINDING_CHANGES.indexOf(a.change) - FINDING_CHANGES.indexOf(b.change) ||
      SEVERITIES.indexOf(a.shown.severity) - SEVERITIES.indexOf(b.shown.severity) ||
      compareBytes(findingKey(a.shown), findingKey(b.shown)),
  );
}

function compareRules(earlier: RuleResult[], later: RuleResult[]): ScanDifference['rules'] {
  const statusIn = (rules: RuleResult[], rule: string): RuleResult['status'] | null =>
    rules.find(({ id }) => id === rule)?.status ?? null;
  return [...new Set([...later, ...earlier].map(({ id }) => id))]
    .map((rule) => ({ rule, before: statusIn(earlier, rule), after: statusIn(later, rule) }))
    .filter(({ before, after }) => before !== after);
}

function toChange({ change, shown, before }: Difference): FindingChange {
  const finding = toFinding(shown);
  if (change === 'resolved') return { change, finding, resolution: shown.resolution as Resolution };
  return { change, finding, before: before && toFinding(before) };
}

async function requireAppliedScan(caller: Caller, queries: Queries, id: string): Promise<ScanRow> {
  const scan = await requireScan(caller, queries, id);
  if (scan.outcome === 'applied') return scan;
  throw new HttpError(400, `Scan ${scan.id} was ${scan.outcome}, so its findings were not kept.`);
}

export async function compareScans(
  caller: Caller,
  queries: Queries,
  id: string,
  query: ScanDifferenceQuery,
): Promise<ScanDifference> {
  const start = readCursor(query.cursor, z.int().nonnegative()) ?? 0;
  const one = await requireAppliedScan(caller, queries, id);
  const other =
    query.from === undefined
      ? await findPreviousScan(queries, one)
      : await requireAppliedScan(caller, queries, query.from);
  if (other && other.hostId !== one.hostId) throw new HttpError(400, 'The two scans are of different hosts.');
  const [from, to] = other && other.scannedAt > one.scannedAt ? [one, other] : [other, one];
  await requireComparable(queries, from, to);

  const all = await compareFindings(queries, to.hostId, from?.scannedAt ?? new Date(0), to.scannedAt);
  const counts = { new: 0, resolved: 0, changed: 0 };
  for (const { change } of all) counts[change]++;
  const wanted = all.filter(({ change }) => change === (query.change ?? change));
  return {
    from: from && toSummary(from),
    to: toSummary(to),
    counts,
    rules: from ? compareRules(await readRules(queries, from), await readRules(queries, to)) : [],
    // The past does not change, so a position is a stable cursor.
    ...toPage(wanted.slice(start), query.limit, () => start + query.limit, toChange),
  };
}
