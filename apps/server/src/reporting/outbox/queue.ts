import { randomUUID } from 'node:crypto';
import type { AuditReportEntry } from '@hierwatch/contracts';
import type { Destination } from '../../generated/prisma/client.ts';
import type { Queries } from '../../platform/database/database.ts';
import { type Notice, reportNotice } from './notice.ts';

export async function queueNotice(
  queries: Queries,
  destination: Destination,
  notice: Notice,
  now: Date,
  reportId?: string,
): Promise<void> {
  await queries.delivery.create({
    data: {
      id: randomUUID(),
      destinationId: destination.id,
      destinationName: destination.name,
      destinationKind: destination.kind,
      reportId,
      subject: notice.subject,
      notice: JSON.stringify(notice),
      createdAt: now,
      nextAttemptAt: now,
    },
    select: { id: true },
  });
}

/** Call it in the transaction that stores the report. Deleted destinations are passed over. */
export async function queueReport(
  queries: Queries,
  report: AuditReportEntry,
  destinationIds: string[],
  now: Date,
): Promise<void> {
  const destinations = await queries.destination.findMany({ where: { id: { in: destinationIds } } });
  for (const destination of destinations) await queueNotice(queries, destination, reportNotice(report), now, report.id);
}
