import type { Delivery, DeliveryFilter, Page, PageQuery } from '@hierwatch/contracts';
import type { Delivery as Row } from '../../generated/prisma/client.ts';
import { recordChange } from '../../platform/audit-log/record.ts';
import type { Context } from '../../platform/context.ts';
import { readCursor, rowIdSchema, toPage } from '../../platform/http/paging.ts';
import { HttpError } from '../../platform/http/problem.ts';

function describeDelivery({ position, notice, claimedUntil, ...row }: Row): Delivery {
  return {
    ...row,
    kind: row.reportId ? 'report' : 'alert',
    createdAt: row.createdAt.toISOString(),
    nextAttemptAt: row.nextAttemptAt?.toISOString() ?? null,
    deliveredAt: row.deliveredAt?.toISOString() ?? null,
  };
}

export async function listDeliveries(
  { database }: Context,
  query: DeliveryFilter & PageQuery,
): Promise<Page<Delivery>> {
  const rows = await database.read.delivery.findMany({
    where: {
      reportId: query.report || undefined,
      state: query.state,
      position: { lt: readCursor(query.cursor, rowIdSchema) },
    },
    orderBy: { position: 'desc' },
    take: query.limit + 1,
  });
  return toPage(rows, query.limit, ({ position }) => position, describeDelivery);
}

export function retryDelivery({ database, clock }: Context, id: string, actor: string): Promise<Delivery> {
  return database.write(async (queries) => {
    const at = clock();
    const delivery = await queries.delivery.findUnique({ where: { id } });
    if (!delivery) throw new HttpError(404, 'There is no such delivery.');
    if (delivery.state === 'delivered') throw new HttpError(409, 'It has been delivered already.');
    if (!(await queries.destination.count({ where: { id: delivery.destinationId } }))) {
      throw new HttpError(409, 'Its destination has been deleted.');
    }
    const details = { id, destination: delivery.destinationName };
    await recordChange(queries, { at, actor, action: 'delivery.retry', subject: delivery.subject, details });
    return describeDelivery(
      await queries.delivery.update({ where: { id }, data: { state: 'pending', nextAttemptAt: at } }),
    );
  });
}
