import type { FindingGroup, FindingGroupKey, FindingGroupQuery, Page } from '@hierwatch/contracts';
import { z } from 'zod';
import type { Context } from '../context.ts';
import type { Queries } from '../db/database.ts';
import {
  type GroupFilters,
  type GroupPosition,
  type GroupTally,
  severityOfRank,
  tallyGroups,
} from '../db/group-statements.ts';
import type { Evidence } from '../findings/store.ts';
import { readCursor, rowIdSchema, toPage } from '../http/paging.ts';
import { HttpError } from '../http/problem.ts';

/** Prisma allows a query 999 parameters. */
const IDS_PER_QUERY = 500;
/** Each tally reads every matching finding, so a walk through all groups takes many at once. They are five numbers each. */
const TALLIES_PER_QUERY = 50_000;

const cursorSchema = z.object({ rank: z.int32(), hostCount: z.int32(), exampleId: rowIdSchema });

/** Gives tallies their text, a few at a time. */
async function* describe(queries: Queries, tallies: GroupTally[]): AsyncGenerator<FindingGroup[]> {
  for (let start = 0; start < tallies.length; start += IDS_PER_QUERY) {
    const some = tallies.slice(start, start + IDS_PER_QUERY);
    const rows = await queries.finding.findMany({
      where: { id: { in: some.map((tally) => tally.exampleId) } },
      select: { id: true, rule: true, path: true, evidence: true, host: { select: { id: true, name: true } } },
    });
    const examples = new Map(rows.map((row) => [row.id, row]));
    yield some.map(({ exampleId, rank, hostCount, findingCount, firstSeenMs }) => {
      const example = examples.get(exampleId);
      if (!example) throw changedMeanwhile();
      const { message, fix } = JSON.parse(example.evidence) as Evidence;
      return {
        rule: example.rule,
        path: example.path,
        severity: severityOfRank(rank),
        hostCount,
        findingCount,
        firstSeenAt: new Date(firstSeenMs).toISOString(),
        example: { id: String(exampleId), host: example.host, message, fix },
      };
    });
  }
}

// A finding goes only when two hosts' histories are joined.
function changedMeanwhile(): HttpError {
  return new HttpError(400, 'The finding at which this list stood is gone. Start again from its first page.');
}

async function talliesAfter(
  queries: Queries,
  filters: GroupFilters,
  limit: number,
  last: GroupPosition | undefined,
): Promise<GroupTally[]> {
  if (last && (await queries.finding.count({ where: { id: last.exampleId } })) === 0) throw changedMeanwhile();
  return tallyGroups(queries, filters, limit, last);
}

export async function listFindingGroups(
  { database: { read } }: Context,
  { limit, cursor, ...filters }: FindingGroupQuery,
): Promise<Page<FindingGroup>> {
  const { items: tallies, nextCursor } = toPage(
    await talliesAfter(read, filters, limit + 1, readCursor(cursor, cursorSchema)),
    limit,
    ({ rank, hostCount, exampleId }) => ({ rank, hostCount, exampleId }),
    (tally) => tally,
  );
  const items: FindingGroup[] = [];
  for await (const groups of describe(read, tallies)) items.push(...groups);
  return { items, nextCursor };
}

/** The whole list, in pages. */
export async function* everyFindingGroup(
  { database: { read } }: Context,
  filters: GroupFilters,
  talliesPerQuery = TALLIES_PER_QUERY,
): AsyncGenerator<FindingGroup[]> {
  let last: GroupPosition | undefined;
  do {
    const tallies = await talliesAfter(read, filters, talliesPerQuery, last);
    yield* describe(read, tallies);
    last = tallies[talliesPerQuery - 1];
  } while (last);
}

export async function groupKeyOf({ database }: Context, findingId: string): Promise<FindingGroupKey> {
  const id = rowIdSchema.safeParse(Number(findingId)).data;
  const key = id && (await database.read.finding.findUnique({ where: { id }, select: { rule: true, path: true } }));
  if (!key) throw new HttpError(404, `There is no finding with the id ${findingId}.`);
  return key;
}
