import type { HostSet } from '../../access/host-set.ts';
import { idsInSet } from '../../access/host-set.ts';
import type { Dialect } from '../../platform/database/sql.ts';
import {
  allOf,
  columnsOf,
  dialectOf,
  identifier,
  join,
  type Queries,
  type Sql,
  selectRows,
  selectValues,
  sql,
} from '../../platform/database/sql.ts';

/** What a limited caller may read: entries about its hosts, and those with one of these `labels`. */
export interface AuditLimit {
  hosts: HostSet;
  labels: string[];
}

export interface AuditSelection {
  within: AuditLimit | undefined;
  /** Text in the actor, the subject or the details. The case of ASCII letters does not count. */
  q?: string | undefined;
  actor?: string | undefined;
  /** An action, or the part before its dot. */
  action?: string | undefined;
  from?: Date | undefined;
  before?: Date | undefined;
  belowId?: number | undefined;
}

/** The time is in milliseconds. */
export interface AuditRow {
  id: number;
  at: number;
  actor: string;
  action: string;
  subject: string;
  details: string;
}

function isReadable(db: Dialect, limit: AuditLimit | undefined): Sql {
  if (!limit) return sql`TRUE`;
  return sql`${db.among(sql`"labels"`, 'text', limit.labels)} OR ${db.jsonText(sql`"details"`, 'hostId')} IN (${idsInSet(limit.hosts)})`;
}

export function selectAuditActions(queries: Queries, limit: AuditLimit | undefined): Promise<string[]> {
  const source = sql`(SELECT DISTINCT "action" FROM "AuditEntry" WHERE ${isReadable(dialectOf(queries), limit)}) AS e`;
  return selectValues<string>(queries, sql`e."action"`, source).then((actions) => actions.sort());
}

/** The newest first. */
export function selectAuditEntries(queries: Queries, selection: AuditSelection, limit: number): Promise<AuditRow[]> {
  const db = dialectOf(queries);
  const { q, actor, action, from, before, belowId } = selection;
  const mentions = (column: string, text: string): Sql =>
    sql`${db.position(sql`lower(${identifier(column)})`, sql`lower(${db.typed('text', text)})`)} > 0`;
  const conditions = allOf([
    isReadable(db, selection.within),
    belowId !== undefined && sql`"id" < ${belowId}`,
    actor && sql`"actor" = ${actor}`,
    action && sql`"action" = ${action} OR ("action" >= ${`${action}.`} AND "action" < ${`${action}/`})`,
    from && sql`"at" >= ${from}`,
    before && sql`"at" < ${before}`,
    q &&
      join([mentions('actor', q), mentions('subject', q), mentions('details', JSON.stringify(q).slice(1, -1))], ' OR '),
  ]);
  const cells = { ...columnsOf('e', 'id', 'actor', 'action', 'subject', 'details'), at: db.milliseconds(sql`e."at"`) };
  const page = sql`(SELECT * FROM "AuditEntry" WHERE ${conditions} ORDER BY "id" DESC LIMIT ${limit}) AS e`;
  return selectRows(queries, cells, page, sql`e."id" DESC`);
}
