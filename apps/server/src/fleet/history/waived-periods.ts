// A waiver covers a finding while three things overlap: the finding's life, the waiver's, and the host's time in scope.

import type { LabelPeriod, Waiver } from '../../generated/prisma/client.ts';
import type { Queries } from '../../platform/database/database.ts';
import { compilePattern } from '../waivers/pattern.ts';
import type { HostMoment } from './compliance-statements.ts';
import { recordLabels } from './label-periods.ts';
import {
  type FindingLife,
  findFindingLives,
  findPeriods,
  type NewPeriod,
  replacePeriods,
} from './period-statements.ts';

type Span = Pick<LabelPeriod, 'validFrom' | 'validUntil'>;
function keyOf({ findingId, waiverId, validFrom, validUntil }: NewPeriod): string {
  return [findingId, waiverId, validFrom, validUntil].join();
}

function timeInScope(waiver: Waiver, hostId: string, labels: Omit<LabelPeriod, 'id'>[]): Span[] {
  if (waiver.hostId !== null && waiver.hostId !== hostId) return [];
  if (waiver.labelName === null) return [{ validFrom: waiver.createdAt, validUntil: null }];
  return labels.filter(
    (label) => label.hostId === hostId && label.name === waiver.labelName && label.value === waiver.labelValue,
  );
}

function* periodsOf(
  waiver: Waiver,
  findings: FindingLife[],
  labels: Omit<LabelPeriod, 'id'>[],
): Generator<NewPeriod & { hostId: string }> {
  const matches = compilePattern(waiver.path);
  for (const { id, hostId, path, firstSeenAt, resolvedAt } of findings) {
    if (!matches(path)) continue;
    for (const scope of timeInScope(waiver, hostId, labels)) {
      const ends = [resolvedAt, waiver.expiresAt, waiver.revokedAt, scope.validUntil];
      const validFrom = Math.max(...[firstSeenAt, waiver.createdAt, scope.validFrom].map(Number));
      const validUntil = Math.min(...ends.filter((end) => end !== null).map(Number));
      if (validFrom < validUntil) yield { hostId, findingId: id, waiverId: waiver.id, validFrom, validUntil };
    }
  }
}

/** Puts right the periods that reach each host's moment. */
export async function updatePeriods(queries: Queries, changes: HostMoment[]): Promise<void> {
  const labels = await recordLabels(queries, changes);
  const times = new Map(changes.map(({ hostId, at }) => [hostId, at.getTime()]));
  const from = new Date(Math.min(...times.values()));
  const waivers = await queries.waiver.findMany({
    where: {
      expiresAt: { gte: from },
      AND: [
        { OR: [{ revokedAt: null }, { revokedAt: { gte: from } }] },
        { OR: [{ hostId: null }, { hostId: { in: [...times.keys()] } }] },
      ],
    },
  });
  if (waivers.length === 0) return;

  const rules = [...new Set(waivers.map((waiver) => waiver.rule))];
  const findings = await findFindingLives(queries, changes, rules);
  const missing = new Map<string, NewPeriod>();
  for (const rule of rules) {
    const candidates = findings.filter((finding) => finding.rule === rule);
    for (const waiver of waivers.filter((each) => each.rule === rule)) {
      for (const period of periodsOf(waiver, candidates, labels)) {
        if (period.validUntil >= (times.get(period.hostId) as number)) missing.set(keyOf(period), period);
      }
    }
  }
  const stale = (await findPeriods(queries, changes)).filter((period) => !missing.delete(keyOf(period)));
  await replacePeriods(queries, stale, [...missing.values()]);
}
