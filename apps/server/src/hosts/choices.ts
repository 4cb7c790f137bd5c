// The values that the host list's filters can take.
import type { LabelUse, OperatingSystem, Page, PageQuery } from '@hierwatch/contracts';
import { z } from 'zod';
import type { Context } from '../context.ts';
import { countLabels } from '../db/host-statements.ts';
import { readCursor, toPage } from '../http/paging.ts';

export async function listLabels({ database }: Context, { cursor, limit }: PageQuery): Promise<Page<LabelUse>> {
  const last = readCursor(cursor, z.tuple([z.string(), z.string()]));
  const labels = await countLabels(database.read, last, limit + 1);
  return toPage(
    labels,
    limit,
    ({ name, value }) => [name, value],
    (label) => label,
  );
}

export async function listOperatingSystems(
  { database }: Context,
  { cursor, limit }: PageQuery,
): Promise<Page<OperatingSystem>> {
  const systems = await database.read.host.groupBy({
    by: ['os'],
    where: { retiredAt: null, os: { gt: readCursor(cursor, z.string()) ?? '' } },
    orderBy: { os: 'asc' },
    take: limit + 1,
    _count: true,
    _max: { osName: true },
  });
  return toPage(
    systems,
    limit,
    ({ os }) => os,
    ({ os, _count, _max }) => ({ os: os ?? '', name: _max.osName || (os ?? ''), hosts: _count }),
  );
}
