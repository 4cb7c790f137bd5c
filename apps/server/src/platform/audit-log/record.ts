import type { Queries } from '../database/database.ts';

/** The actor of whatever is done with hierwatch-server's own commands. */
export const COMMAND_LINE = 'command line';

export interface Change {
  at: Date;
  actor: string;
  /** Such as `waiver.create`. */
  action: string;
  /** What was changed, as a person would name it. */
  subject: string;
  /** Never a secret. */
  details?: object;
  /** The limit of what was changed. A limited admin reads only entries within its own, or with one of its `hostId`s. */
  labels?: readonly string[];
}

/** Call it in the transaction that makes the change, so that neither can stand without the other. */
export async function recordChange(queries: Queries, { details = {}, labels = [], ...change }: Change): Promise<void> {
  await queries.auditEntry.create({
    data: { ...change, details: JSON.stringify(details), labels: JSON.stringify(labels) },
    select: { id: true },
  });
}
