import { randomBytes, randomUUID } from 'node:crypto';
import type {
  CreatedDestination,
  Destination,
  DestinationList,
  DestinationRequest,
  DestinationTest,
  DestinationUpdate,
} from '@hierwatch/contracts';
import type { Caller } from '../../access/caller.ts';
import { limitOf, ownedRows, owns, requireOwn } from '../../access/caller.ts';
import type { Destination as Row } from '../../generated/prisma/client.ts';
import { recordChange } from '../../platform/audit-log/record.ts';
import type { Queries } from '../../platform/database/database.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { setAlerts } from '../alerts/opt-in.ts';
import type { ReportingContext } from '../context.ts';
import { TEST_NOTICE } from './notice.ts';
import { send } from './send.ts';

const MAX_DESTINATIONS = 100;

/** Holds no secret, so it also serves the audit log. */
function describeDestination(row: Row): Destination {
  return {
    id: row.id,
    name: row.name,
    kind: row.kind,
    recipients: JSON.parse(row.recipients),
    origin: row.url && new URL(row.url).origin,
    alerts: { newHighFinding: row.alertsOnHigh, hostSilent: row.silencesFrom !== null },
    labels: limitOf(row),
    createdAt: row.createdAt.toISOString(),
  };
}

function columnsOf(request: DestinationUpdate): Pick<Row, 'name' | 'kind' | 'recipients'> & { url?: string } {
  const { name, kind } = request;
  if (request.kind === 'email') return { name, kind, recipients: JSON.stringify([...new Set(request.recipients)]) };
  return { name, kind, recipients: '[]', url: request.url };
}

export async function findDestination(caller: Caller, queries: Queries, id: string): Promise<Row> {
  const row = await queries.destination.findUnique({ where: { id } });
  if (!row || !owns(caller, limitOf(row))) throw new HttpError(404, 'There is no such destination.');
  return row;
}

function record(queries: Queries, at: Date, actor: string, verb: string, row: Row, more: object = {}): Promise<void> {
  const { name, createdAt, ...details } = describeDestination(row);
  return recordChange(queries, {
    at,
    actor,
    action: `destination.${verb}`,
    subject: name,
    labels: details.labels,
    details: { ...details, ...more },
  });
}

export async function listDestinations(caller: Caller, { database, mail }: ReportingContext): Promise<DestinationList> {
  const rows = await database.read.destination.findMany({
    where: await ownedRows(caller, database.read, 'Destination'),
    orderBy: [{ name: 'asc' }, { id: 'asc' }],
  });
  return { items: rows.map(describeDestination), nextCursor: null, mailConfigured: mail !== undefined };
}

export function createDestination(
  caller: Caller,
  context: ReportingContext,
  request: DestinationRequest,
): Promise<CreatedDestination> {
  return context.database.write(async (queries) => {
    if ((await queries.destination.count()) >= MAX_DESTINATIONS) {
      throw new HttpError(409, `There can be ${MAX_DESTINATIONS} destinations at most.`);
    }
    const secret = request.kind === 'webhook' ? `hww_${randomBytes(32).toString('base64url')}` : null;
    const labels = JSON.stringify(requireOwn(caller, 'a destination', request.labels));
    const data = { ...columnsOf(request), labels, id: randomUUID(), secret, createdAt: context.clock() };
    const row = await setAlerts(context, queries, await queries.destination.create({ data }), request.alerts);
    await record(queries, row.createdAt, caller.actor, 'create', row);
    return { ...describeDestination(row), secret };
  });
}

export function updateDestination(
  caller: Caller,
  context: ReportingContext,
  id: string,
  request: DestinationUpdate,
): Promise<Destination> {
  return context.database.write(async (queries) => {
    const before = await findDestination(caller, queries, id);
    if (before.kind !== request.kind) throw new HttpError(409, 'A destination’s kind cannot change. Add another.');
    const labels = JSON.stringify(requireOwn(caller, 'a destination', request.labels ?? limitOf(before)));
    const changed = await queries.destination.update({ where: { id }, data: { ...columnsOf(request), labels } });
    await queries.delivery.updateMany({
      where: { destinationId: id, state: 'pending', labels: { not: labels } },
      data: { state: 'failed', nextAttemptAt: null, lastError: 'The destination’s labels were changed.' },
    });
    const row = await setAlerts(context, queries, changed, request.alerts);
    await queries.delivery.updateMany({
      where: { destinationId: id, state: 'pending' },
      data: { destinationName: row.name },
    });
    await record(queries, context.clock(), caller.actor, 'update', row, { urlChanged: row.url !== before.url });
    return describeDestination(row);
  });
}

export function deleteDestination(caller: Caller, { database, clock }: ReportingContext, id: string): Promise<void> {
  return database.write(async (queries) => {
    await record(queries, clock(), caller.actor, 'delete', await findDestination(caller, queries, id));
    await queries.destination.delete({ where: { id } });
    await queries.delivery.updateMany({
      where: { destinationId: id, state: 'pending' },
      data: { state: 'failed', nextAttemptAt: null, lastError: 'The destination was deleted.' },
    });
  });
}

export async function testDestination(caller: Caller, context: ReportingContext, id: string): Promise<DestinationTest> {
  const { database, clock } = context;
  const row = await findDestination(caller, database.read, id);
  await database.write((queries) => record(queries, clock(), caller.actor, 'test', row));
  return send(context, row, { ...TEST_NOTICE, id: randomUUID(), createdAt: clock(), reportId: null });
}
