import {
  allOf,
  columnsOf,
  dialectOf,
  identifier,
  join,
  type Queries,
  type Sql,
  selectRows,
  sql,
} from '../database/sql.ts';

export interface AuditSelection {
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

/** The newest first. */
export function selectAuditEntries(queries: Queries, selection: AuditSelection, limit: number): Promise<AuditRow[]> {
  const db = dialectOf(queries);
  const { q, actor, action, from, before, belowId } = selection;
  const mentions = (column: string, text: string): Sql =>
    sql`${db.position(sql`lower(${identifier(column)})`, sql`lower(${db.typed('text', text)})`)} > 0`;
  const conditions = allOf([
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
