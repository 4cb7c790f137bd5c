import type { AuditEntry, AuditLogQuery, Page } from '@hierwatch/contracts';
import type { Context } from '../context.ts';
import { readCursor, rowIdSchema, toPage } from '../http/paging.ts';
import { toMoment } from '../time.ts';
import { type AuditRow, selectAuditEntries } from './statements.ts';

function describeEntry({ at, details, ...entry }: AuditRow): AuditEntry {
  return { ...entry, at: new Date(at).toISOString(), details: JSON.parse(details) };
}

export async function listAuditEntries({ database }: Context, query: AuditLogQuery): Promise<Page<AuditEntry>> {
  const { cursor, limit, ...filters } = query;
  const [from, before] = [query.from, query.before].map((time) => (time ? toMoment(time) : undefined));
  const selection = { ...filters, from, before, belowId: readCursor(cursor, rowIdSchema) };
  return toPage(await selectAuditEntries(database.read, selection, limit + 1), limit, ({ id }) => id, describeEntry);
}

export async function listAuditActions({ database }: Context): Promise<Page<string>> {
  const groups = await database.read.auditEntry.groupBy({ by: ['action'], orderBy: { action: 'asc' } });
  return { items: groups.map(({ action }) => action), nextCursor: null };
}
