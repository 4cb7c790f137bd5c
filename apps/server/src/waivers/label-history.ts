import type { Queries } from '../db/database.ts';
import type { HostLabel } from '../generated/prisma/client.ts';

function keyOf({ hostId, name, value }: Omit<HostLabel, 'assigned'>): string {
  return JSON.stringify([hostId, name, value]);
}

/** Notes how the hosts' assigned labels differ from those last noted. A label that a host gave itself never counts. */
export async function recordLabels(queries: Queries, hostIds: string[], at: Date): Promise<void> {
  const hostId = { in: hostIds };
  const labels = await queries.hostLabel.findMany({ where: { hostId, assigned: true } });
  const added = new Map(labels.map((label) => [keyOf(label), label]));
  for (const period of await queries.labelPeriod.findMany({ where: { hostId, validUntil: null } })) {
    if (added.delete(keyOf(period))) continue;
    await queries.labelPeriod.updateMany({ where: { id: period.id }, data: { validUntil: at } });
  }
  const data = Array.from(added.values(), ({ assigned, ...label }) => ({ ...label, validFrom: at }));
  if (data.length > 0) await queries.labelPeriod.createMany({ data });
}
