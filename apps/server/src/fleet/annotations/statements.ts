// SQL for assignees and notes. Both go by host, rule and path.
import type { FindingStatus, Note } from '@hierwatch/contracts';
import type { HostSet } from '../../access/host-set.ts';
import { isInSet } from '../../access/host-set.ts';
import {
  boundedKey,
  columnsOf,
  deleteRows,
  dialectOf,
  insertRows,
  type Queries,
  type Sql,
  selectRows,
  sql,
} from '../../platform/database/sql.ts';
import { FINDING_INDEX } from '../indexes.ts';

export interface Target {
  hostId: string;
  rule: string;
  pathKey: string;
}

type GroupKey = Omit<Target, 'hostId'>;
type Keyed<Row> = Row & { key: number };
type NoteRow = Omit<Note, 'id' | 'createdAt'> & { id: number; createdAt: number };

const GROUP = { pathKey: 'text', rule: 'text' } as const;
const TARGET = { ...GROUP, hostId: 'text' } as const;
const ASSIGNMENT = { ...TARGET, assignee: 'text' } as const;
const NOTE_LINK = { ...TARGET, noteId: 'integer' } as const;

/** `join` ties a, an assignment or a link to a note, to k, the keys asked for. The answers go by the keys' places. */
async function read(
  queries: Queries,
  keys: Sql,
  join: Sql,
): Promise<(place: number) => { assignees: string[]; notes: Note[] }> {
  const db = dialectOf(queries);
  const found = (
    table: Sql,
    column: Sql,
  ): Sql => sql`(SELECT DISTINCT k."place" AS "key", ${column} FROM ${keys} ${db.thenJoin} ${table} AS a
    ON a."pathKey" = k."pathKey" AND a."rule" = k."rule" AND ${join}) AS found`;
  const assignees = await selectRows<Keyed<{ assignee: string }>>(
    queries,
    columnsOf('found', 'key', 'assignee'),
    found(sql`"Assignment"`, sql`a."assignee"`),
    sql`found."assignee"`,
  );
  const notes = await selectRows<Keyed<NoteRow>>(
    queries,
    {
      ...columnsOf('found', 'key'),
      ...columnsOf('n', 'id', 'author', 'text'),
      createdAt: db.milliseconds(sql`n."createdAt"`),
    },
    sql`${found(sql`"NoteLink"`, sql`a."noteId"`)} ${db.thenJoin} "Note" AS n ON n."id" = found."noteId"`,
    sql`n."id"`,
  );
  return (place) => ({
    assignees: assignees.filter(({ key }) => key === place).map(({ assignee }) => assignee),
    notes: notes
      .filter(({ key }) => key === place)
      .map(({ id, author, text, createdAt }) => ({
        id: String(id),
        author,
        text,
        createdAt: new Date(createdAt).toISOString(),
      })),
  });
}

export async function readAnnotations<Row extends { hostId: string; rule: string; path: string }>(
  queries: Queries,
  findings: Row[],
): Promise<(finding: Row) => { assignee: string | null; notes: Note[] }> {
  const keys = findings.map(({ hostId, rule, path }, place) => ({ hostId, rule, pathKey: boundedKey(path), place }));
  const at = await read(
    queries,
    dialectOf(queries).rows('k', { ...TARGET, place: 'integer' }, keys),
    sql`a."hostId" = k."hostId"`,
  );
  return (finding) => {
    const { assignees, notes } = at(findings.indexOf(finding));
    return { assignee: assignees[0] ?? null, notes };
  };
}

/** A group has those of its findings that have this status, on these hosts. */
export async function readGroupAnnotations(
  queries: Queries,
  groups: GroupKey[],
  status: FindingStatus,
  hosts: HostSet | undefined,
): Promise<(group: GroupKey) => { assignees: string[]; notes: Note[] }> {
  const db = dialectOf(queries);
  const isMember = sql`a."hostId" IN (SELECT "hostId" FROM "Finding" ${db.indexedBy(FINDING_INDEX.path)}
    WHERE "pathKey" = k."pathKey" AND "rule" = k."rule" AND "status" = ${status})`;
  const annotated = sql`(EXISTS (SELECT 1 FROM "Assignment" WHERE "pathKey" = g."pathKey" AND "rule" = g."rule")
    OR EXISTS (SELECT 1 FROM "NoteLink" WHERE "pathKey" = g."pathKey" AND "rule" = g."rule"))`;
  const keys = db.rows(
    'g',
    { ...GROUP, place: 'integer' },
    groups.map((group, place) => ({ ...group, place })),
  );
  // The LIMIT keeps the subquery whole, so that the findings of a group without any are never read.
  const at = await read(
    queries,
    sql`(SELECT * FROM ${keys} WHERE ${annotated} LIMIT ${groups.length}) AS k`,
    sql`${isMember} AND ${isInSet(sql`a."hostId"`, hosts)}`,
  );
  return ({ rule, pathKey }) => at(groups.findIndex((group) => group.rule === rule && group.pathKey === pathKey));
}

export async function replaceAssignee(queries: Queries, targets: Target[], assignee: string | null): Promise<void> {
  await deleteRows(queries, 'Assignment', TARGET, targets);
  if (assignee !== null)
    await insertRows(
      queries,
      'Assignment',
      ASSIGNMENT,
      targets.map((target) => ({ ...target, assignee })),
    );
}

export function linkNote(queries: Queries, targets: Target[], noteId: number): Promise<void> {
  return insertRows(
    queries,
    'NoteLink',
    NOTE_LINK,
    targets.map((target) => ({ ...target, noteId })),
  );
}

/** For a host that adopts another. Its own assignees win. */
export async function moveAnnotations(queries: Queries, fromHostId: string, hostId: string): Promise<void> {
  const where = { hostId: fromHostId };
  const moved = <Row>(rows: Row[]): (Row & { hostId: string })[] => rows.map((row) => ({ ...row, hostId }));
  const keep = sql`ON CONFLICT DO NOTHING`;
  await insertRows(queries, 'Assignment', ASSIGNMENT, moved(await queries.assignment.findMany({ where })), keep);
  await insertRows(queries, 'NoteLink', NOTE_LINK, moved(await queries.noteLink.findMany({ where })), keep);
}
