import type { AuditEntry, AuditLogQuery, Page } from '@hierwatch/contracts';
import type { Context } from '../context.ts';
import type { Prisma, AuditEntry as Row } from '../generated/prisma/client.ts';
import { readCursor, rowIdSchema, toPage } from '../http/paging.ts';

const SEARCH_BATCH = 1000;

function describeEntry({ at, details, ...entry }: Row): AuditEntry {
  return { ...entry, at: at.toISOString(), details: JSON.parse(details) };
}

/** Text as it stands within the details' JSON. */
function asJson(text: string): string {
  return JSON.stringify(text).slice(1, -1);
}

function conditions({ q, actor, action, from, before }: AuditLogQuery): Prisma.AuditEntryWhereInput[] {
  const all: Prisma.AuditEntryWhereInput[] = [];
  if (actor) all.push({ actor });
  if (action) all.push({ OR: [{ action }, { action: { gte: `${action}.`, lt: `${action}/` } }] });
  if (from) all.push({ at: { gte: new Date(from) } });
  if (before) all.push({ at: { lt: new Date(before) } });
  if (q)
    all.push({ OR: [{ actor: { contains: q } }, { subject: { contains: q } }, { details: { contains: asJson(q) } }] });
  return all;
}

/** The database takes `%` and `_` for wildcards, so what it finds is sifted again. */
function mentions({ actor, subject, details }: Row, q: string): boolean {
  const text = q.toLowerCase();
  return (
    actor.toLowerCase().includes(text) ||
    subject.toLowerCase().includes(text) ||
    details.toLowerCase().includes(asJson(text))
  );
}

export async function listAuditEntries({ database }: Context, query: AuditLogQuery): Promise<Page<AuditEntry>> {
  const { q, limit } = query;
  const take = q && /[%_]/.test(q) ? Math.max(SEARCH_BATCH, limit + 1) : limit + 1;
  const rows: Row[] = [];
  let below = readCursor(query.cursor, rowIdSchema);
  do {
    const where = { id: { lt: below }, AND: conditions(query) };
    const batch = await database.read.auditEntry.findMany({ where, orderBy: { id: 'desc' }, take });
    rows.push(...batch.filter((row) => !q || mentions(row, q)));
    below = batch[take - 1]?.id;
  } while (below !== undefined && rows.length <= limit);
  return toPage(rows, limit, ({ id }) => id, describeEntry);
}

export async function listAuditActions({ database }: Context): Promise<Page<string>> {
  const groups = await database.read.auditEntry.groupBy({ by: ['action'], orderBy: { action: 'asc' } });
  return { items: groups.map(({ action }) => action), nextCursor: null };
}
