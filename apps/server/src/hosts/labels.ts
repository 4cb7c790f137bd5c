import type { Queries } from '../db/database.ts';

/** Replaces the labels that a host gave itself. */
export async function storeReportedLabels(
  queries: Queries,
  hostId: string,
  labels: Record<string, string> = {},
): Promise<void> {
  await queries.hostLabel.deleteMany({ where: { hostId, assigned: false } });
  const data = Object.entries(labels).map(([name, value]) => ({ hostId, name, value, assigned: false }));
  await queries.hostLabel.createMany({ data });
}
