import type { HostReference } from '@hierwatch/contracts';
import { type Change, recordChange } from '../../platform/audit-log/record.ts';
import type { Queries } from '../../platform/database/database.ts';

/** With the id too, since names repeat. */
export function recordHostChange(
  queries: Queries,
  host: HostReference,
  change: Omit<Change, 'subject'>,
): Promise<void> {
  return recordChange(queries, { ...change, subject: host.name, details: { hostId: host.id, ...change.details } });
}
