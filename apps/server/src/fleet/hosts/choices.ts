// The values that the host list's filters can take.
import type { LabelUse, OperatingSystem, Page, PageQuery } from '@hierwatch/contracts';
import { z } from 'zod';
import type { Context } from '../../platform/context.ts';
import { readCursor, toPage } from '../../platform/http/paging.ts';
import { countSystems } from './statements.ts';

export async function listLabels({ database }: Context, { cursor, limit }: PageQuery): Promise<Page<LabelUse>> {
  const [name, value] = readCursor(cursor, z.tuple([z.string(), z.string()])) ?? ['', ''];
  const labels = await database.read.labelTally.findMany({
    where: { name: { gte: name }, OR: [{ name: { gt: name } }, { value: { gt: value } }] },
    orderBy: [{ name: 'asc' }, { value: 'asc' }],
    take: limit + 1,
  });
  return toPage(
    labels,
    limit,
    (label) => [label.name, label.value],
    (label) => label,
  );
}

export async function listOperatingSystems(
  { database }: Context,
  { cursor, limit }: PageQuery,
): Promise<Page<OperatingSystem>> {
  return toPage(
    await countSystems(database.read, readCursor(cursor, z.string()) ?? '', limit + 1),
    limit,
    ({ osKey }) => osKey,
    ({ os, name, hosts }) => ({ os, name: name || os, hosts }),
  );
}
