import { describeLimit, INVENTORY_NAME_LABEL, isWithin, type LabelLimit } from '@hierwatch/contracts';
import { COMMAND_LINE } from '../platform/audit-log/record.ts';
import { identifier, type Queries, selectValues, sql } from '../platform/database/sql.ts';
import { HttpError } from '../platform/http/problem.ts';
// Who asks. Every function that reads or changes hosts for somebody takes a Caller first, so none can forget the limit.
export interface Caller {
  /** How the audit log names a person or a token. */
  actor: string;
  /** The hosts that it may see. To a limited caller, any other host does not exist. */
  labels: LabelLimit;
  /** Set for a person. */
  username?: string;
}

/** hierwatch-server's own commands and jobs. */
export const SERVER: Caller = { actor: COMMAND_LINE, labels: [] };

export function isLimited({ labels }: Caller): boolean {
  return labels.length > 0;
}

/** In a `labels` column. */
export const UNLIMITED = '[]';

/** From a `labels` column. */
export function limitOf({ labels }: { labels: string }): string[] {
  return JSON.parse(labels);
}

/** The limit of something that is for one label, or else for the fleet. */
export function limitOfLabel(label: string | null | undefined): string[] {
  return label ? [label] : [];
}

/** Whether something with this limit, such as a token or a report, concerns only the caller's hosts. */
export function owns(caller: Caller, limit: LabelLimit): boolean {
  return isWithin(limit, caller.labels);
}

/** Returns the limit for something new, which is the caller's own unless another is asked for. */
export function requireOwn(caller: Caller, what: string, limit: LabelLimit = caller.labels): LabelLimit {
  const isNew = (label: string): boolean => !caller.labels.includes(label);
  // An enrolment token's labels are assigned to its hosts.
  if (limit.some((label) => isNew(label) && label.startsWith(`${INVENTORY_NAME_LABEL}=`))) requireMayNameHosts(caller);
  if (owns(caller, limit)) return limit;
  throw new HttpError(403, `You are limited to hosts with ${describeLimit(caller.labels)}, so ${what} must be too.`);
}

/** The same for something that is for one label, or with null for the fleet. */
export function requireOwnLabel(caller: Caller, what: string, given: string | null | undefined): string | null {
  const label = given ?? caller.labels[0] ?? null;
  requireOwn(caller, what, limitOfLabel(label));
  return label;
}

/** The caller's rows of a table with a `labels` column, for a `where`. */
export async function ownedRows(
  caller: Caller,
  queries: Queries,
  table: 'User' | 'Token' | 'Destination' | 'Delivery' | 'AuditEntry',
): Promise<{ labels?: { in: string[] } }> {
  if (!isLimited(caller)) return {};
  const inUse = await selectValues<string>(
    queries,
    sql`"labels"`,
    sql`(SELECT DISTINCT "labels" FROM ${identifier(table)}) AS used`,
  );
  return { labels: { in: inUse.filter((labels) => owns(caller, limitOf({ labels }))) } };
}

/** One inventory holds every team's hosts, so a team could otherwise take the name of another's. */
export function requireMayNameHosts(caller: Caller): void {
  if (isLimited(caller)) throw new HttpError(403, `Only an admin of the whole fleet can set ${INVENTORY_NAME_LABEL}.`);
}
