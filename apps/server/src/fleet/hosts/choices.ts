// The values that the host list's filters can take.

import type { LabelUse, OperatingSystem, Page, PageQuery } from '@hierwatch/contracts';
import { z } from 'zod';
import type { Caller } from '../../access/caller.ts';
import { hostSetOf } from '../../access/host-set.ts';
import type { Context } from '../../platform/context.ts';
import { readCursor, toPage } from '../../platform/http/paging.ts';
import type { FleetContext } from '../context.ts';
import { countLabels } from '../summaries/subset-statements.ts';
import { selectionOf } from './filters.ts';
import { countAgentVersions, countSystems } from './statements.ts';

export async function listLabels(
  caller: Caller,
  { database }: Context,
  { cursor, limit }: PageQuery,
): Promise<Page<LabelUse>> {
  const [name, value] = readCursor(cursor, z.tuple([z.string(), z.string()])) ?? ['', ''];
  const hosts = hostSetOf(caller);
  const labels = hosts
    ? await countLabels(database.read, hosts, [name, value], limit + 1)
    : await database.read.labelTally.findMany({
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
  caller: Caller,
  { database }: Context,
  { cursor, limit }: PageQuery,
): Promise<Page<OperatingSystem>> {
  return toPage(
    await countSystems(database.read, hostSetOf(caller), readCursor(cursor, z.string()) ?? '', limit + 1),
    limit,
    ({ osKey }) => osKey,
    ({ os, name, hosts }) => ({ os, name: name || os, hosts }),
  );
}

export async function listAgentVersions(
  caller: Caller,
  context: FleetContext,
): Promise<Page<{ version: string; hosts: number }>> {
  return {
    items: await countAgentVersions(context.database.read, await selectionOf(caller, context, {})),
    nextCursor: null,
  };
}
