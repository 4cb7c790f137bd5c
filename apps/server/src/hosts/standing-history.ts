// A host's standing at any moment follows from its scans, findings and waived periods. Standing rows and the Host's
// columns only keep the result.

import { assessCompliance, type Gap, noFindings, type RuleResult, type RuleStanding } from '@hierwatch/contracts';
import type { Queries } from '../db/database.ts';
import type { CoveredFinding } from '../db/finding-statements.ts';
import { insertStandings } from '../db/history-statements.ts';
import { inSlices } from '../db/slices.ts';
import {
  findScansInForce,
  findTurningPoints,
  type StandingColumns,
  type Tally,
  tallyFindings,
  updateStandingColumns,
} from '../db/standing-statements.ts';
import { markWaivedFindings } from '../findings/store.ts';
import type { Standing } from '../generated/prisma/client.ts';
import { forgetDaysFrom } from '../overview/trend-store.ts';

type Figures = Omit<Standing, 'id' | 'hostId' | 'validFrom' | 'validUntil'>;

const FIGURES = ['state', 'score', 'openHigh', 'openMedium', 'openLow', 'waivedCount'] as const;
const NO_STANDING: StandingColumns = {
  scannedState: null,
  score: null,
  openHigh: 0,
  openMedium: 0,
  openLow: 0,
  waivedCount: 0,
};
/** Prisma allows a query 999 parameters. */
const HOSTS_PER_BATCH = 250;
const FINDINGS_PER_BATCH = 10_000;

export function inBatches(hostIds: string[]): Generator<string[]> {
  return inSlices(hostIds, HOSTS_PER_BATCH);
}

function assess(results: RuleResult[], gaps: Gap[], tallies: Tally[]): Figures {
  const rules = new Map<string, RuleStanding>();
  for (const { id, status, severity, count, worstSeverity = severity, unlistedFrom } of results) {
    const known = tallies.reduce((sum, tally) => sum + (tally.rule === id ? tally.total : 0), 0);
    const hidesMore = count > 0 && (unlistedFrom !== undefined || known < count);
    const partlySeen = gaps.some((gap) => gap.rules?.includes(id) ?? true);
    rules.set(id, {
      status,
      severity,
      open: noFindings(),
      partlySeen,
      unlisted: hidesMore ? worstSeverity : undefined,
    });
  }
  const open = noFindings();
  let waivedCount = 0;
  for (const { rule, severity, total, waived } of tallies) {
    // A rule that left findings behind and did not run this time is unfinished business.
    const standing = rules.get(rule) ?? { status: 'incomplete', severity, open: noFindings() };
    rules.set(rule, standing);
    standing.open[severity] += total - waived;
    standing.waived = (standing.waived ?? 0) + waived;
    open[severity] += total - waived;
    waivedCount += waived;
  }
  const compliance = assessCompliance({ silent: false, complete: gaps.length === 0, rules: [...rules.values()] });
  return { ...compliance, openHigh: open.high, openMedium: open.medium, openLow: open.low, waivedCount };
}

async function assessAt(queries: Queries, hostIds: string[], at: Date): Promise<Map<string, Figures>> {
  const scans = await findScansInForce(queries, hostIds, at);
  const hashes = new Set(scans.flatMap((scan) => [scan.rulesHash, scan.gapsHash]));
  const stored = await queries.scanPart.findMany({ where: { hash: { in: [...hashes] } } });
  const parts = new Map(stored.map(({ hash, content }) => [hash, JSON.parse(content) as unknown]));
  const tallies = new Map(hostIds.map((id): [string, Tally[]] => [id, []]));
  for (const tally of await tallyFindings(queries, hostIds, at)) tallies.get(tally.hostId)?.push(tally);
  return new Map(
    scans.map(({ hostId, rulesHash, gapsHash }) => [
      hostId,
      assess(parts.get(rulesHash) as RuleResult[], parts.get(gapsHash) as Gap[], tallies.get(hostId) ?? []),
    ]),
  );
}

/** Makes `figures` the hosts' last standing, from `at` on. A host without figures has none from then. */
export async function recordStandings(
  queries: Queries,
  hostIds: string[],
  at: Date,
  figures: Map<string, Figures>,
): Promise<void> {
  await forgetDaysFrom(queries, at);
  const rows = await queries.standing.findMany({
    where: { hostId: { in: hostIds }, OR: [{ validUntil: null }, { validUntil: { gte: at } }] },
  });
  const unrecorded = new Map(figures);
  const [dropped, ended, resumed]: [number[], number[], number[]] = [[], [], []];
  for (const row of rows) {
    const next = figures.get(row.hostId);
    if (row.validFrom >= at) dropped.push(row.id);
    else if (!next || FIGURES.some((name) => row[name] !== next[name])) ended.push(row.id);
    else {
      unrecorded.delete(row.hostId);
      if (row.validUntil) resumed.push(row.id);
    }
  }
  if (dropped.length > 0)
    await queries.standing.deleteMany({ where: { hostId: { in: hostIds }, validFrom: { gte: at } } });
  if (ended.length > 0) await queries.standing.updateMany({ where: { id: { in: ended } }, data: { validUntil: at } });
  if (resumed.length > 0)
    await queries.standing.updateMany({ where: { id: { in: resumed } }, data: { validUntil: null } });
  const data = Array.from(unrecorded, ([hostId, next]) => ({ ...next, hostId, validFrom: at }));
  await insertStandings(queries, data);
}

async function recordPresent(queries: Queries, hostIds: string[], at: Date): Promise<void> {
  const figures = await assessAt(queries, hostIds, at);
  await recordStandings(queries, hostIds, at, figures);
  const columns = hostIds.map((id) => {
    const own = figures.get(id);
    return { id, ...(own ? { ...own, scannedState: own.state } : NO_STANDING) };
  });
  await updateStandingColumns(queries, columns);
}

/** Writes a host's standings anew from `from` to the present, through all that has happened since. */
export async function replayStandings(queries: Queries, hostId: string, from: Date): Promise<void> {
  let at = from;
  for (const next of await findTurningPoints(queries, hostId, from)) {
    await recordStandings(queries, [hostId], at, await assessAt(queries, [hostId], at));
    at = next;
  }
  await recordPresent(queries, [hostId], at);
  await markWaivedFindings(queries, { hostId }, at);
}

/** Records what the start or end of a waiver at `at`, the latest change so far, means for the findings that it covers. */
export async function advanceStandings(queries: Queries, findings: CoveredFinding[], at: Date): Promise<void> {
  for (const some of inSlices(findings, FINDINGS_PER_BATCH)) {
    await markWaivedFindings(queries, { ids: some.map(({ id }) => id) }, at);
  }
  for (const batch of inBatches([...new Set(findings.map(({ hostId }) => hostId))])) {
    // Only a server clock that was set back leaves hosts with a later history.
    const later = [{ lastScannedAt: { gt: at } }, { standings: { some: { validFrom: { gt: at } } } }];
    const ahead = await queries.host.findMany({ where: { id: { in: batch }, OR: later }, select: { id: true } });
    for (const { id } of ahead) await replayStandings(queries, id, at);
    await recordPresent(
      queries,
      batch.filter((id) => !ahead.some((host) => host.id === id)),
      at,
    );
  }
}
