import {
  BENCHMARK_CAVEAT,
  CONTROL_OUTCOMES,
  type ControlList,
  type ControlOutcome,
  type ControlQuery,
  type ControlResultList,
  type ControlResultQuery,
  type ControlTally,
  type HostControl,
  type RuleResult,
  type TrackedFinding,
} from '@hierwatch/contracts';
import type { Caller } from '../../access/caller.ts';
import { listFindings } from '../../fleet/findings/queries.ts';
import { pastMoment } from '../../fleet/history/horizon.ts';
import { findScanInForce, readRules } from '../../fleet/scans/queries.ts';
import type { Scan } from '../../generated/prisma/client.ts';
import { pageOfList } from '../../platform/http/paging.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { type HistoryContext, hostStatesAt, type PastHostState } from '../overview/past.ts';
import { ControlOutcomes, remarkOf } from './outcomes.ts';

const FINDINGS_SHOWN = 10;

async function readOutcomes(
  caller: Caller,
  context: HistoryContext,
  query: ControlQuery,
): Promise<{ at: Date; hosts: PastHostState[]; outcomes: ControlOutcomes }> {
  const at = (await pastMoment(context, query.at)) ?? context.clock();
  const hosts = await hostStatesAt(caller, context, at, { label: query.label, hostId: query.host });
  return { at, hosts, outcomes: await ControlOutcomes.of(context.database.read, hosts) };
}

export async function listControls(caller: Caller, context: HistoryContext, query: ControlQuery): Promise<ControlList> {
  const { at, hosts, outcomes } = await readOutcomes(caller, context, query);
  return {
    at: at.toISOString(),
    caveat: BENCHMARK_CAVEAT,
    hosts: hosts.length,
    benchmarks: outcomes.benchmarks,
    items: outcomes.controls.filter(({ benchmark }) => benchmark === (query.benchmark ?? benchmark)),
    nextCursor: null,
  };
}

function reasonFor(host: PastHostState, outcome: ControlOutcome, results: RuleResult[]): string | null {
  if (host.state === 'silent') return 'The host was silent.';
  if (results.length === 0) return 'The host ran other controls of this benchmark, but not this one.';
  if (outcome === 'unknown') return 'The scan could not see all that this control is about.';
  if (outcome === 'manual' && results.some(({ disabled }) => disabled))
    return 'Its rule was switched off on this host.';
  if (outcome !== 'manual' && outcome !== 'not-applicable') return remarkOf(results) ?? null;
  return results.find(({ reason, manual }) => reason && (manual || outcome !== 'manual'))?.reason ?? null;
}

async function withEvidence(
  caller: Caller,
  context: HistoryContext,
  at: Date,
  control: ControlTally,
  host: PastHostState,
  outcome: ControlOutcome,
): Promise<HostControl> {
  const { read } = context.database;
  const scan = (await findScanInForce(read, host.id, at)) as Scan;
  const results = (await readRules(read, scan)).filter(({ id }) => control.rules.includes(id));
  const findings: TrackedFinding[] = [];
  for (const status of outcome === 'fail' || outcome === 'waived' ? (['open', 'waived'] as const) : []) {
    for (const { id: rule } of results.filter((result) => result.status !== 'pass')) {
      const limit = FINDINGS_SHOWN - findings.length;
      if (limit > 0)
        findings.push(
          ...(await listFindings(caller, context, { host: host.id, rule, status, limit, at: at.toISOString() })).items,
        );
    }
  }
  const total = results.reduce((sum, { count, evidenceCount = 0 }) => sum + count + evidenceCount, 0);
  return {
    host,
    outcome,
    reason: reasonFor(host, outcome, results),
    scannedAt: scan.scannedAt.toISOString(),
    findings,
    evidence: results.flatMap(({ evidence = [] }) => evidence),
    total: Math.min(total, Number.MAX_SAFE_INTEGER),
  };
}

export async function listControlResults(
  caller: Caller,
  context: HistoryContext,
  query: ControlResultQuery,
): Promise<ControlResultList> {
  const { at, hosts, outcomes } = await readOutcomes(caller, context, query);
  const control = outcomes.controls.findLast(
    ({ benchmark, id }) => benchmark === query.benchmark && id === query.control,
  );
  if (!control) throw new HttpError(404, 'None of these hosts had run this control by then.');
  const outcomeOf = outcomes.judgeOf(control);
  const wanted = query.outcome ? [query.outcome] : CONTROL_OUTCOMES;
  const sorted = wanted.flatMap((outcome) =>
    hosts.filter((host) => outcomeOf(host) === outcome).map((host) => ({ host, outcome })),
  );
  const page = pageOfList(sorted, query);
  const items: HostControl[] = [];
  for (const { host, outcome } of page.items)
    items.push(await withEvidence(caller, context, at, control, host, outcome));
  return { ...page, items, control, at: at.toISOString(), caveat: BENCHMARK_CAVEAT };
}
