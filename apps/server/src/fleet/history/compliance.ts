// A host's compliance state at any moment follows from its scans, findings and waived periods. The table Standing and the Host's
// columns only keep the result.

import { assessCompliance, type Gap, noFindings, type RuleOutcome, type RuleResult } from '@hierwatch/contracts';
import type { Standing } from '../../generated/prisma/client.ts';
import type { Queries } from '../../platform/database/database.ts';
import { readParts } from '../scans/parts.ts';
import type { PolicyPart } from '../scans/policy-part.ts';
import {
  type ComplianceColumns,
  deleteComplianceStates,
  endComplianceStates,
  findComplianceStates,
  findLaterChanges,
  findScansInForce,
  type HostMoment,
  insertComplianceStates,
  type Tally,
  tallyFindings,
  updateComplianceColumns,
} from './compliance-statements.ts';
import { markWaivedFindings } from './findings.ts';
import { forgetDaysFrom } from './trend-store.ts';
import { writeVerdicts } from './verdicts.ts';
import { updatePeriods } from './waived-periods.ts';

type Figures = Omit<Standing, 'id' | 'hostId' | 'validFrom' | 'validUntil'>;

const FIGURES = [
  'state',
  'score',
  'openHigh',
  'openMedium',
  'openLow',
  'waivedCount',
  'policyHash',
  'verdicts',
] as const;
const NOT_ASSESSED: ComplianceColumns = {
  scannedState: null,
  score: null,
  openHigh: 0,
  openMedium: 0,
  openLow: 0,
  waivedCount: 0,
  policyHash: null,
};

function assess(
  results: RuleResult[],
  gaps: Gap[],
  tallies: Tally[],
  policy: PolicyPart | undefined,
): Omit<Figures, 'policyHash'> {
  const rules = new Map<string, RuleOutcome>();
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
    const outcome = rules.get(rule) ?? { status: 'incomplete', severity, open: noFindings() };
    rules.set(rule, outcome);
    outcome.open[severity] += total - waived;
    outcome.waived = (outcome.waived ?? 0) + waived;
    open[severity] += total - waived;
    waivedCount += waived;
  }
  const compliance = assessCompliance({ silent: false, complete: gaps.length === 0, rules: [...rules.values()] });
  const verdicts = policy?.controls.length ? writeVerdicts(policy.controls, results, rules) : null;
  return { openHigh: open.high, openMedium: open.medium, openLow: open.low, waivedCount, verdicts, ...compliance };
}

async function assessAt(queries: Queries, moments: HostMoment[]): Promise<Map<string, Figures>> {
  const scans = await findScansInForce(queries, moments);
  const parts = await readParts(
    queries,
    scans.flatMap((scan) => [scan.rulesHash, scan.gapsHash, scan.policyHash]),
  );
  const tallies = new Map(moments.map(({ hostId }): [string, Tally[]] => [hostId, []]));
  for (const tally of await tallyFindings(queries, moments)) tallies.get(tally.hostId)?.push(tally);
  return new Map(
    scans.map(({ hostId, rulesHash, gapsHash, policyHash }) => {
      const [results, gaps] = [parts.get(rulesHash) as RuleResult[], parts.get(gapsHash) as Gap[]];
      const policy = parts.get(policyHash ?? '') as PolicyPart | undefined;
      return [hostId, { policyHash, ...assess(results, gaps, tallies.get(hostId) ?? [], policy) }];
    }),
  );
}

/** Makes `figures` the hosts' last compliance state, from their moments on. A host without figures has none from then. */
async function recordStates(queries: Queries, moments: HostMoment[], figures: Map<string, Figures>): Promise<void> {
  const times = new Map(moments.map(({ hostId, at }) => [hostId, at]));
  const unrecorded = new Map(figures);
  const deleted: { id: number }[] = [];
  const ends: { id: number; validUntil: Date | null }[] = [];
  for (const row of await findComplianceStates(queries, moments)) {
    const [at, next] = [times.get(row.hostId) as Date, figures.get(row.hostId)];
    if (row.validFrom >= at.getTime()) deleted.push(row);
    else if (!next || FIGURES.some((name) => row[name] !== next[name])) ends.push({ id: row.id, validUntil: at });
    else {
      unrecorded.delete(row.hostId);
      if (row.validUntil !== null) ends.push({ id: row.id, validUntil: null });
    }
  }
  await deleteComplianceStates(queries, deleted);
  await endComplianceStates(queries, ends);
  await insertComplianceStates(
    queries,
    Array.from(unrecorded, ([hostId, next]) => ({ hostId, validFrom: times.get(hostId) as Date, ...next })),
  );
}

/**
 * Call it after hosts' scans, findings, labels or waivers have changed with effect from a moment, which may be long past.
 * It works out their waived periods and compliance again, through all that has happened since. A host may appear once.
 */
export async function recomputeComplianceSince(queries: Queries, changes: HostMoment[]): Promise<void> {
  if (changes.length === 0) return;
  await updatePeriods(queries, changes);
  await forgetDaysFrom(queries, new Date(Math.min(...changes.map(({ at }) => at.getTime()))));
  const later = new Map(changes.map(({ hostId }): [string, HostMoment[]] => [hostId, []]));
  for (const moment of await findLaterChanges(queries, changes)) later.get(moment.hostId)?.push(moment);

  // Each round takes every host one step on. Usually nothing has happened since, and one round does.
  const latest = new Map<string, HostMoment & ComplianceColumns & { id: string }>();
  for (let round = changes; round.length > 0; round = round.flatMap(({ hostId }) => later.get(hostId)?.shift() ?? [])) {
    const figures = await assessAt(queries, round);
    await recordStates(queries, round, figures);
    for (const moment of round) {
      const own = figures.get(moment.hostId);
      latest.set(moment.hostId, {
        id: moment.hostId,
        ...moment,
        ...(own ? { scannedState: own.state, ...own } : NOT_ASSESSED),
      });
    }
  }
  await updateComplianceColumns(queries, [...latest.values()]);
  await markWaivedFindings(queries, [...latest.values()]);
}
