// A waiver covers a finding while three things overlap: the finding's life, the waiver's, and the host's time in scope.
import type { Queries } from '../db/database.ts';
import { findPeriods, type NewPeriod, replacePeriods } from '../db/waiver-statements.ts';
import type { Finding, LabelPeriod, Waiver } from '../generated/prisma/client.ts';
import { recordLabels } from './label-history.ts';
import { compilePattern } from './pattern.ts';

type Span = Pick<LabelPeriod, 'validFrom' | 'validUntil'>;
type Candidate = Pick<Finding, 'id' | 'hostId' | 'path'> & { firstSeenAt: Date | number; resolvedAt?: Date | null };

const select = { id: true, hostId: true, path: true, firstSeenAt: true, resolvedAt: true };

function keyOf({ findingId, waiverId, validFrom, validUntil }: NewPeriod): string {
  return [findingId, waiverId, validFrom, validUntil].join();
}

function timeInScope(waiver: Waiver, hostId: string, labels: LabelPeriod[]): Span[] {
  if (waiver.hostId !== null && waiver.hostId !== hostId) return [];
  if (waiver.labelName === null) return [{ validFrom: waiver.createdAt, validUntil: null }];
  return labels.filter(
    (label) => label.hostId === hostId && label.name === waiver.labelName && label.value === waiver.labelValue,
  );
}

function* periodsOf(waiver: Waiver, findings: Candidate[], labels: LabelPeriod[]): Generator<NewPeriod> {
  const matches = compilePattern(waiver.path);
  for (const { id, hostId, path, firstSeenAt, resolvedAt = null } of findings) {
    if (!matches(path)) continue;
    for (const scope of timeInScope(waiver, hostId, labels)) {
      const ends = [resolvedAt, waiver.expiresAt, waiver.revokedAt, scope.validUntil];
      const validFrom = Math.max(...[firstSeenAt, waiver.createdAt, scope.validFrom].map(Number));
      const validUntil = Math.min(...ends.filter((end) => end !== null).map(Number));
      if (validFrom < validUntil) yield { findingId: id, waiverId: waiver.id, validFrom, validUntil };
    }
  }
}

/** Gives a new waiver its periods, on findings of one batch of hosts. */
export async function beginPeriods(queries: Queries, waiver: Waiver, findings: Candidate[]): Promise<void> {
  const hostIds = waiver.labelName === null ? [] : [...new Set(findings.map((finding) => finding.hostId))];
  if (hostIds.length > 0) await recordLabels(queries, hostIds, waiver.createdAt);
  const labels = hostIds.length > 0 ? await queries.labelPeriod.findMany({ where: { hostId: { in: hostIds } } }) : [];
  await replacePeriods(queries, [], [...periodsOf(waiver, findings, labels)]);
}

/** Puts right the periods that reach `from`, on one batch of hosts. */
export async function updatePeriods(queries: Queries, hostIds: string[], from: Date): Promise<void> {
  await recordLabels(queries, hostIds, from);
  const hostId = { in: hostIds };
  const waivers = await queries.waiver.findMany({
    where: {
      expiresAt: { gte: from },
      AND: [{ OR: [{ revokedAt: null }, { revokedAt: { gte: from } }] }, { OR: [{ hostId: null }, { hostId }] }],
    },
  });
  if (waivers.length === 0) return;
  const labels = await queries.labelPeriod.findMany({ where: { hostId } });
  const rules = new Set(waivers.map((waiver) => waiver.rule));
  const findings = await queries.finding.findMany({
    where: { hostId, OR: [{ resolvedAt: null }, { resolvedAt: { gte: from } }] },
    select: { ...select, rule: true },
  });

  const missing = new Map<string, NewPeriod>();
  for (const rule of rules) {
    const candidates = findings.filter((finding) => finding.rule === rule);
    for (const waiver of waivers.filter((each) => each.rule === rule)) {
      for (const period of periodsOf(waiver, candidates, labels)) {
        if (period.validUntil >= from.getTime()) missing.set(keyOf(period), period);
      }
    }
  }
  const stale = (await findPeriods(queries, hostIds, from)).filter((period) => !missing.delete(keyOf(period)));
  await replacePeriods(
    queries,
    stale.map((period) => period.id),
    [...missing.values()],
  );
}
