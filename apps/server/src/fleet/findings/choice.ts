// The findings that a person has chosen to work on: by a filter, one by one, or by their groups.
import { FINDING_STATUSES, type FindingChoice, MAX_SELECTED_FINDINGS } from '@hierwatch/contracts';
import type { Caller } from '../../access/caller.ts';
import { onHostsOf } from '../../access/host-set.ts';
import type { Queries } from '../../platform/database/database.ts';
import { inSlices } from '../../platform/database/slices.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { selectionOf } from './filter.ts';
import { type ListedFinding, selectFindings } from './statements.ts';

function tooMany(): HttpError {
  return new HttpError(
    400,
    `That is more than ${MAX_SELECTED_FINDINGS.toLocaleString('en')} findings. Narrow the filter, and do it in parts.`,
  );
}

/** All of them, or a 404: a part would pass for the whole. */
async function requireFindings(
  caller: Caller,
  queries: Queries,
  ids: string[],
): Promise<{ rule: string; path: string }[]> {
  const rows: { id: number; rule: string; path: string }[] = [];
  for (const some of inSlices(ids.map(Number), 500)) {
    rows.push(
      ...(await queries.finding.findMany({
        where: { id: { in: some }, ...onHostsOf(caller) },
        select: { id: true, rule: true, path: true },
      })),
    );
  }
  const missing = ids.find((id) => !rows.some((row) => row.id === Number(id)));
  if (missing) throw new HttpError(404, `There is no finding with the id ${missing}.`);
  return rows.map(({ rule, path }) => ({ rule, path }));
}

/** By id. Findings that are given by id count whatever their status, unless a filter is given too. */
export async function findChosen(
  caller: Caller,
  queries: Queries,
  { filter, findingIds, groupIds }: FindingChoice,
): Promise<ListedFinding[]> {
  if (findingIds) await requireFindings(caller, queries, findingIds);
  const groups = groupIds ? await requireFindings(caller, queries, groupIds) : [{}];
  const filters =
    findingIds && !filter ? FINDING_STATUSES.map((status) => ({ status })) : [filter ?? { status: 'open' as const }];
  const chosen = new Map<number, ListedFinding>();
  for (const each of filters.flatMap((one) => groups.map((group) => ({ ...one, ...group })))) {
    const selection = await selectionOf(caller, queries, each);
    if (!selection) continue;
    const order = { byResolution: false, descending: false };
    const rows = await selectFindings(
      queries,
      { ...selection, ids: findingIds?.map(Number) },
      order,
      MAX_SELECTED_FINDINGS + 1,
    );
    for (const row of rows) chosen.set(row.id, row);
    if (chosen.size > MAX_SELECTED_FINDINGS) throw tooMany();
  }
  return [...chosen.values()].sort((one, other) => one.id - other.id);
}
