import { randomUUID } from 'node:crypto';
import type { AuditReportEntry } from '@hierwatch/contracts';
import { describeLimit, isWithin } from '@hierwatch/contracts';
import { limitOf, limitOfLabel } from '../../access/caller.ts';
import type { Destination } from '../../generated/prisma/client.ts';
import type { Queries } from '../../platform/database/database.ts';
import { HttpError } from '../../platform/http/problem.ts';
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
      labels: destination.labels,
      reportId,
      subject: notice.subject,
      notice: JSON.stringify(notice),
      createdAt: now,
      nextAttemptAt: now,
    },
    select: { id: true },
  });
}

/** A team's destination gets no report that tells of other hosts. */
function mayReceive(destination: Destination, label: string | null): boolean {
  return isWithin(limitOfLabel(label), limitOf(destination));
}

export async function requireMayReceive(queries: Queries, ids: string[], label: string | null): Promise<void> {
  const destinations = await queries.destination.findMany({ where: { id: { in: ids } } });
  const unfit = destinations.find((destination) => !mayReceive(destination, label));
  if (!unfit) return;
  throw new HttpError(
    400,
    `${unfit.name} is limited to hosts with ${describeLimit(limitOf(unfit))}, so it cannot get a report of ${label ?? 'the whole fleet'}.`,
  );
}

/** Call it in the transaction that stores the report. Destinations that were deleted or narrowed are passed over. */
export async function queueReport(
  queries: Queries,
  report: AuditReportEntry,
  destinationIds: string[],
  now: Date,
): Promise<void> {
  const destinations = await queries.destination.findMany({ where: { id: { in: destinationIds } } });
  for (const destination of destinations.filter((each) => mayReceive(each, report.label)))
    await queueNotice(queries, destination, reportNotice(report), now, report.id);
}
