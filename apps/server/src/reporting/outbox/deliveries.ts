import type { Delivery, DeliveryFilter, Page, PageQuery } from '@hierwatch/contracts';
import { auditReportEntrySchema } from '@hierwatch/contracts';
import type { Caller } from '../../access/caller.ts';
import { limitOf, ownedRows, owns } from '../../access/caller.ts';
import type { Delivery as Row } from '../../generated/prisma/client.ts';
import { recordChange } from '../../platform/audit-log/record.ts';
import type { Context } from '../../platform/context.ts';
import { readCursor, rowIdSchema, toPage } from '../../platform/http/paging.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { readAuditReport } from '../reports/queries.ts';
import { findDestination } from './destinations.ts';
import { queueReport, requireMayReceive } from './queue.ts';

function describeDelivery({ position, notice, claimedUntil, labels, ...row }: Row): Delivery {
  return {
    ...row,
    kind: row.reportId ? 'report' : 'alert',
    createdAt: row.createdAt.toISOString(),
    nextAttemptAt: row.nextAttemptAt?.toISOString() ?? null,
    deliveredAt: row.deliveredAt?.toISOString() ?? null,
  };
}

export async function listDeliveries(
  caller: Caller,
  { database }: Context,
  query: DeliveryFilter & PageQuery,
): Promise<Page<Delivery>> {
  const rows = await database.read.delivery.findMany({
    where: {
      reportId: query.report || undefined,
      ...(await ownedRows(caller, database.read, 'Delivery')),
      state: query.state,
      position: { lt: readCursor(query.cursor, rowIdSchema) },
    },
    orderBy: { position: 'desc' },
    take: query.limit + 1,
  });
  return toPage(rows, query.limit, ({ position }) => position, describeDelivery);
}

export function retryDelivery(caller: Caller, { database, clock }: Context, id: string): Promise<Delivery> {
  return database.write(async (queries) => {
    const at = clock();
    const delivery = await queries.delivery.findUnique({ where: { id } });
    if (!delivery || !owns(caller, limitOf(delivery))) throw new HttpError(404, 'There is no such delivery.');
    if (delivery.state === 'delivered') throw new HttpError(409, 'It has been delivered already.');
    if (!(await queries.destination.count({ where: { id: delivery.destinationId, labels: delivery.labels } }))) {
      throw new HttpError(409, 'Its destination has been deleted, or has other labels now.');
    }
    const details = { id, destination: delivery.destinationName };
    await recordChange(queries, {
      at,
      actor: caller.actor,
      action: 'delivery.retry',
      subject: delivery.subject,
      labels: limitOf(delivery),
      details,
    });
    return describeDelivery(
      await queries.delivery.update({ where: { id }, data: { state: 'pending', nextAttemptAt: at } }),
    );
  });
}

/** Queues a report of the archive, which goes out within seconds. */
export async function sendReport(
  caller: Caller,
  context: Context,
  id: string,
  destinationIds: string[],
): Promise<void> {
  const report = auditReportEntrySchema.parse(await readAuditReport(caller, context, id));
  await context.database.write(async (queries) => {
    const at = context.clock();
    const destinations: string[] = [];
    for (const each of destinationIds) destinations.push((await findDestination(caller, queries, each)).name);
    await requireMayReceive(queries, destinationIds, report.label);
    await queueReport(queries, report, destinationIds, at);
    const subject = `${report.label ?? 'The fleet'}, ${report.from} to ${report.to}`;
    await recordChange(queries, {
      at,
      actor: caller.actor,
      action: 'report.send',
      subject,
      labels: caller.labels,
      details: { reportId: id, destinations },
    });
  });
}
