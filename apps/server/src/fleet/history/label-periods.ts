import type { HostLabel, LabelPeriod } from '../../generated/prisma/client.ts';
import type { Queries } from '../../platform/database/database.ts';
import type { HostMoment } from './compliance-statements.ts';

function keyOf({ hostId, name, value }: Omit<HostLabel, 'assigned'>): string {
  return JSON.stringify([hostId, name, value]);
}

/**
 * Notes how the hosts' assigned labels differ from those last noted, and returns their whole history. A label that a host
 * gave itself never counts.
 */
export async function recordLabels(queries: Queries, changes: HostMoment[]): Promise<Omit<LabelPeriod, 'id'>[]> {
  const times = new Map(changes.map(({ hostId, at }) => [hostId, at]));
  const hostId = { in: [...times.keys()] };
  const labels = await queries.hostLabel.findMany({ where: { hostId, assigned: true } });
  const added = new Map(labels.map((label) => [keyOf(label), label]));
  const periods = await queries.labelPeriod.findMany({ where: { hostId } });
  for (const period of periods) {
    if (period.validUntil !== null || added.delete(keyOf(period))) continue;
    period.validUntil = times.get(period.hostId) as Date;
    await queries.labelPeriod.updateMany({ where: { id: period.id }, data: { validUntil: period.validUntil } });
  }
  const data = Array.from(added.values(), ({ assigned, ...label }) => ({
    ...label,
    validFrom: times.get(label.hostId) as Date,
    validUntil: null,
  }));
  if (data.length > 0) await queries.labelPeriod.createMany({ data });
  return [...periods, ...data];
}
