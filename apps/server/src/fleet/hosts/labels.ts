import type { HostLabel } from '../../generated/prisma/client.ts';
import { deleteRows, insertRows, type Queries } from '../../platform/database/sql.ts';
import { updateLabelTallies } from '../summaries/labels.ts';

/** By name. */
export type Labels = Record<string, string>;

const KEY = { hostId: 'text', assigned: 'boolean', name: 'text' } as const;

/** Replaces one kind of the labels of hosts in service. Returns those that they had, or nothing if all were the same. */
export async function replaceLabels(
  queries: Queries,
  assigned: boolean,
  labelsByHost: Map<string, Record<string, string>>,
): Promise<HostLabel[] | undefined> {
  if (labelsByHost.size === 0) return undefined;
  const all = await queries.hostLabel.findMany({
    where: { hostId: { in: [...labelsByHost.keys()] } },
    orderBy: { name: 'asc' },
  });
  const old = all.filter((label) => label.assigned === assigned);
  const next = [...labelsByHost].flatMap(([hostId, labels]) =>
    Object.entries(labels).map(([name, value]) => ({ hostId, assigned, name, value })),
  );
  const isKept = ({ hostId, name, value }: HostLabel): boolean => labelsByHost.get(hostId)?.[name] === value;
  if (old.length === next.length && old.every(isKept)) return undefined;
  await deleteRows(queries, 'HostLabel', KEY, old);
  await insertRows(queries, 'HostLabel', { ...KEY, value: 'text' }, next);
  await updateLabelTallies(queries, all, [...all.filter((label) => label.assigned !== assigned), ...next]);
  return old;
}

/** Call it when a host leaves service. */
export async function uncountLabels(queries: Queries, hostId: string): Promise<void> {
  await updateLabelTallies(queries, await queries.hostLabel.findMany({ where: { hostId } }), []);
}

export async function readAssignedLabels(queries: Queries, hostId: string): Promise<Labels> {
  const labels = await queries.hostLabel.findMany({ where: { hostId, assigned: true }, orderBy: { name: 'asc' } });
  return Object.fromEntries(labels.map(({ name, value }) => [name, value]));
}
