import {
  type FindingGroup,
  type FindingGroupKey,
  type FindingGroupQuery,
  type Page,
  SEVERITIES,
} from '@hierwatch/contracts';
import { z } from 'zod';
import type { Caller } from '../../access/caller.ts';
import { isLimited } from '../../access/caller.ts';
import type { HostSet } from '../../access/host-set.ts';
import { hostSetOf, onHostsOf } from '../../access/host-set.ts';
import { readGroupAnnotations } from '../../fleet/annotations/statements.ts';
import { isInNoPath, selectionOf } from '../../fleet/findings/filter.ts';
import { pathKeysContaining } from '../../fleet/findings/path-search.ts';
import type { Evidence } from '../../fleet/history/findings.ts';
import { countHosts } from '../../fleet/hosts/statements.ts';
import {
  findExamples,
  type GroupPosition,
  type GroupTally,
  tallyGroups,
  tallyGroupsOfFew,
  tallyGroupsOfFindings,
  tallyGroupsOfMany,
} from '../../fleet/summaries/group-statements.ts';
import type { Context } from '../../platform/context.ts';
import { inSlices, type Queries } from '../../platform/database/sql.ts';
import { readCursor, rowIdSchema, toPage } from '../../platform/http/paging.ts';
import { HttpError } from '../../platform/http/problem.ts';

type GroupFilters = Omit<FindingGroupQuery, 'limit' | 'cursor'>;

const GROUPS_PER_QUERY = 500;
/** Each query for a label counts groups afresh, so a walk through them all takes many at once. */
const LABELLED_GROUPS_PER_QUERY = 20_000;
/** Of the fleet. Up to here, reading the findings of a label's hosts is quicker than sifting the summary. */
const RARE_SHARE = 0.02;
/** With a rule or a severity, few of those findings have to be sorted. */
const RARE_SHARE_IF_FILTERED = 0.08;

/** The example stands for the group's rule and path, which are too long for a cursor. */
const cursorSchema = z.object({ rank: z.int32(), hostCount: z.int32(), exampleId: rowIdSchema });

// Retention deletes findings, and so does the joining of two hosts' histories.
function changedMeanwhile(): HttpError {
  return new HttpError(400, 'The finding at which this list stood is gone. Start again from its first page.');
}

async function positionOf(
  caller: Caller,
  queries: Queries,
  cursor: string | undefined,
): Promise<GroupPosition | undefined> {
  const last = readCursor(cursor, cursorSchema);
  if (!last) return undefined;
  const key = await queries.finding.findFirst({
    where: { id: last.exampleId, ...onHostsOf(caller) },
    select: { rule: true, pathKey: true },
  });
  if (!key) throw changedMeanwhile();
  return { ...key, rank: last.rank, minusHosts: -last.hostCount };
}

/** Gives tallies their text, a few at a time. */
async function* describe(
  caller: Caller,
  queries: Queries,
  filters: GroupFilters,
  tallies: GroupTally[],
): AsyncGenerator<FindingGroup[]> {
  for (const some of inSlices(tallies, GROUPS_PER_QUERY)) {
    const ids = some.map((tally) => tally.exampleId);
    const examples = new Map((await findExamples(queries, ids)).map((row) => [row.id, row]));
    const annotationsOf = await readGroupAnnotations(queries, some, filters.status, hostSetOf(caller, filters.label));
    yield some.map(({ rule, pathKey, exampleId, rank, minusHosts, findingCount, firstSeenAt }) => {
      const example = examples.get(exampleId);
      if (!example) throw changedMeanwhile();
      const { message, fix } = JSON.parse(example.evidence) as Evidence;
      return {
        rule,
        path: example.path,
        severity: SEVERITIES[rank] ?? 'low',
        hostCount: -minusHosts,
        findingCount,
        firstSeenAt: new Date(firstSeenAt).toISOString(),
        example: { id: String(exampleId), host: { id: example.hostId, name: example.hostName }, message, fix },
        ...annotationsOf({ rule, pathKey }),
      };
    });
  }
}

async function talliesAfter(
  caller: Caller,
  queries: Queries,
  query: GroupFilters,
  limit: number,
  last: GroupPosition | undefined,
): Promise<GroupTally[]> {
  const { label, status, rule, severity, q, ...others } = query;
  if (Object.values(others).some((value) => value !== undefined)) {
    const selection = await selectionOf(caller, queries, query);
    return selection ? tallyGroupsOfFindings(queries, selection, { limit, last }) : [];
  }
  const filters = { status, rule, severity, q };
  if (isInNoPath(filters.q)) return [];
  const selection = { ...filters, pathKeys: filters.q ? await pathKeysContaining(queries, filters.q) : undefined };
  if (selection.pathKeys?.length === 0) return [];
  const range = { limit, last };
  const hosts = hostSetOf(caller, label);
  if (!hosts) return tallyGroups(queries, selection, range);
  const count = (within: HostSet | undefined): Promise<number> =>
    countHosts(queries, { retired: false, cutoff: new Date(0), hosts: within });
  const isRare =
    (await count(hosts)) <= (rule || severity ? RARE_SHARE_IF_FILTERED : RARE_SHARE) * (await count(undefined));
  return (isRare ? tallyGroupsOfFew : tallyGroupsOfMany)(queries, selection, hosts, range);
}

export async function listFindingGroups(
  caller: Caller,
  { database: { read } }: Context,
  { limit, cursor, ...filters }: FindingGroupQuery,
): Promise<Page<FindingGroup>> {
  const { items: tallies, nextCursor } = toPage(
    await talliesAfter(caller, read, filters, limit + 1, await positionOf(caller, read, cursor)),
    limit,
    ({ rank, minusHosts, exampleId }) => ({ rank, hostCount: -minusHosts, exampleId }),
    (tally) => tally,
  );
  const items: FindingGroup[] = [];
  for await (const groups of describe(caller, read, filters, tallies)) items.push(...groups);
  return { items, nextCursor };
}

/** The whole list, in pages. */
export async function* everyFindingGroup(
  caller: Caller,
  { database: { read } }: Context,
  filters: GroupFilters,
  talliesPerQuery = isLimited(caller) || filters.label || filters.at ? LABELLED_GROUPS_PER_QUERY : GROUPS_PER_QUERY,
): AsyncGenerator<FindingGroup[]> {
  let last: GroupPosition | undefined;
  do {
    const tallies = await talliesAfter(caller, read, filters, talliesPerQuery, last);
    yield* describe(caller, read, filters, tallies);
    last = tallies[talliesPerQuery - 1];
  } while (last);
}

export async function groupKeyOf(caller: Caller, { database }: Context, findingId: string): Promise<FindingGroupKey> {
  const id = rowIdSchema.safeParse(Number(findingId)).data;
  const key =
    id &&
    (await database.read.finding.findFirst({
      where: { id, ...onHostsOf(caller) },
      select: { rule: true, path: true },
    }));
  if (!key) throw new HttpError(404, `There is no finding with the id ${findingId}.`);
  return key;
}
