import type { HostLabel } from '../../generated/prisma/client.ts';
import type { Queries } from '../../platform/database/database.ts';
import { updateLabelTallies } from '../summaries/labels.ts';

/** Replaces one kind of the labels of a host in service. Gives those that it had, or nothing if they were the same. */
export async function replaceLabels(
  queries: Queries,
  kind: Pick<HostLabel, 'hostId' | 'assigned'>,
  labels: Record<string, string>,
): Promise<HostLabel[] | undefined> {
  const all = await queries.hostLabel.findMany({ where: { hostId: kind.hostId }, orderBy: { name: 'asc' } });
  const old = all.filter((label) => label.assigned === kind.assigned);
  const data = Object.entries(labels).map(([name, value]) => ({ ...kind, name, value }));
  if (old.length === data.length && old.every(({ name, value }) => labels[name] === value)) return undefined;
  if (old.length > 0) await queries.hostLabel.deleteMany({ where: kind });
  await queries.hostLabel.createMany({ data });
  await updateLabelTallies(queries, all, [...all.filter((label) => label.assigned !== kind.assigned), ...data]);
  return old;
}

/** Replaces the labels that a host gave itself. */
export async function storeReportedLabels(
  queries: Queries,
  hostId: string,
  labels: Record<string, string> = {},
): Promise<void> {
  await replaceLabels(queries, { hostId, assigned: false }, labels);
}

/** Call it when a host leaves service. */
export async function uncountLabels(queries: Queries, hostId: string): Promise<void> {
  await updateLabelTallies(queries, await queries.hostLabel.findMany({ where: { hostId } }), []);
}
