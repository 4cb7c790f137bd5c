// Assigning findings, and adding a note to them.

import { type BulkResult, type FindingChoice, isWithin, type Page } from '@hierwatch/contracts';
import type { Caller } from '../../access/caller.ts';
import { isLimited, limitOf, owns } from '../../access/caller.ts';
import { hostSetOf, readIdsInSet } from '../../access/host-set.ts';
import type { User } from '../../generated/prisma/client.ts';
import type { Change } from '../../platform/audit-log/record.ts';
import { recordChange } from '../../platform/audit-log/record.ts';
import type { Context } from '../../platform/context.ts';
import { counted } from '../../platform/counted.ts';
import type { Queries } from '../../platform/database/database.ts';
import { boundedKey, dialectOf, selectValues, sql } from '../../platform/database/sql.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { findChosen } from '../findings/choice.ts';
import type { ListedFinding } from '../findings/statements.ts';
import type { Target } from './statements.ts';
import { linkNote, replaceAssignee } from './statements.ts';

const NAMED_IN_LOG = 20;

function targetsOf(findings: ListedFinding[]): Target[] {
  const targets = findings.map(({ hostId, rule, path }) => ({ hostId, rule, pathKey: boundedKey(path) }));
  return [...new Map(targets.map((target) => [Object.values(target).join('\n'), target])).values()];
}

async function requireSome(caller: Caller, queries: Queries, choice: FindingChoice): Promise<ListedFinding[]> {
  if (!choice.filter && !choice.findingIds && !choice.groupIds) {
    throw new HttpError(400, 'Give filter, findingIds or groupIds. An empty filter chooses every open finding.');
  }
  const findings = await findChosen(caller, queries, choice);
  if (findings.length === 0) throw new HttpError(409, 'No finding matches, or none does any more.');
  return findings;
}

/** The assigned labels that all the hosts have, so that their team can read the audit entry. */
function sharedLabels(queries: Queries, hostIds: string[]): Promise<string[]> {
  const db = dialectOf(queries);
  const source = sql`(SELECT "name" || '=' || "value" AS "label" FROM "HostLabel"
    WHERE "assigned" = TRUE AND ${db.among(sql`"hostId"`, 'text', hostIds)}
    GROUP BY "name", "value" HAVING COUNT(*) = ${db.typed('integer', hostIds.length)}) AS shared`;
  return selectValues(queries, sql`"label"`, source);
}

async function record(
  caller: Caller,
  queries: Queries,
  findings: ListedFinding[],
  { details, ...change }: Pick<Change, 'at' | 'action' | 'details'>,
): Promise<void> {
  const faults = [...new Set(findings.map(({ rule, path }) => `${rule} ${path}`))];
  const hosts = new Map(findings.map(({ hostId, hostName }) => [hostId, hostName]));
  return recordChange(queries, {
    ...change,
    actor: caller.actor,
    labels: isLimited(caller) ? caller.labels : (await sharedLabels(queries, [...hosts.keys()])).sort(),
    subject: faults.length === 1 ? faults.join() : counted(findings.length, 'finding'),
    details: {
      ...details,
      findings: findings.length,
      hosts: [...hosts.values()].slice(0, NAMED_IN_LOG),
      ...(hosts.size === 1 && { hostId: [...hosts.keys()].join() }),
      ...(faults.length > 1 && { faults: faults.slice(0, NAMED_IN_LOG) }),
    },
  });
}

/** The caller's own team, and those who see all of its hosts. */
async function findAssignees(caller: Caller, queries: Queries): Promise<User[]> {
  const users = await queries.user.findMany({ where: { disabledAt: null }, orderBy: { username: 'asc' } });
  return users.filter((user) => owns(caller, limitOf(user)) || isWithin(caller.labels, limitOf(user)));
}

export async function listAssignees(caller: Caller, { database }: Context): Promise<Page<string>> {
  return { items: (await findAssignees(caller, database.read)).map(({ username }) => username), nextCursor: null };
}

/** Those on hosts that the assignee cannot see fail. */
export async function assignFindings(
  caller: Caller,
  { database, clock }: Context,
  choice: FindingChoice,
  assignee: string | null,
): Promise<BulkResult> {
  const user = (await findAssignees(caller, database.read)).find(({ username }) => username === assignee);
  if (assignee !== null && !user)
    throw new HttpError(400, `There is no active user named ${JSON.stringify(assignee)}.`);
  const findings = await requireSome(caller, database.read, choice);
  const hosts = user && hostSetOf({ labels: limitOf(user) });
  const seen = hosts && new Set(await readIdsInSet(database.read, hosts));
  const fit = findings.filter(({ hostId }) => seen?.has(hostId) ?? true);
  if (fit.length > 0) {
    await database.write(async (queries) => {
      await replaceAssignee(queries, targetsOf(fit), assignee);
      await record(caller, queries, fit, { at: clock(), action: 'finding.assign', details: { assignee } });
    });
  }
  const unfit = findings.filter(({ hostId }) => seen?.has(hostId) === false);
  return {
    done: fit.length,
    failed: unfit.map(({ id, hostName }) => ({ id: String(id), detail: `${assignee} cannot see ${hostName}.` })),
  };
}

export async function addNote(
  caller: Caller,
  { database, clock }: Context,
  choice: FindingChoice,
  text: string,
): Promise<BulkResult> {
  const findings = await requireSome(caller, database.read, choice);
  await database.write(async (queries) => {
    const { id, createdAt } = await queries.note.create({ data: { text, author: caller.actor, createdAt: clock() } });
    await linkNote(queries, targetsOf(findings), id);
    await record(caller, queries, findings, { at: createdAt, action: 'finding.note', details: { text } });
  });
  return { done: findings.length, failed: [] };
}
