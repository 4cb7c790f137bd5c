import { limitOf } from '../../access/caller.ts';
import { hostSetOf, hostsOf } from '../../access/host-set.ts';
import { silenceCutoff } from '../../fleet/hosts/filters.ts';
import type { Destination, Prisma } from '../../generated/prisma/client.ts';
import type { Database, Queries } from '../../platform/database/database.ts';
import { inSlices } from '../../platform/database/slices.ts';
import { after, MINUTE } from '../../platform/time.ts';
import type { ReportingContext } from '../context.ts';
import { queueNotice } from '../outbox/queue.ts';
import { alertNotice } from './notice.ts';
import { NOT_GATHERING } from './opt-in.ts';
import {
  findEnded,
  findUnnotified,
  forgetEnded,
  groupFindings,
  idsOf,
  markNotified,
  NOTHING_UNNOTIFIED,
} from './statements.ts';

const LOOK_INTERVAL = MINUTE;
/** An alert goes out once it has not grown for this long, or has been gathered for the longest time. */
const QUIET = 5 * MINUTE;
const LONGEST_GATHERING = 30 * MINUTE;
const LISTED = 20;
const FORGOTTEN_AT_ONCE = 2000;

const lastLooks = new WeakMap<Database, number>();

/** A silence begins at a host's last scan, so each falls in just one of the spans that follow each other. */
function goneSilent({ silencesFrom, labels }: Destination, cutoff: Date): Prisma.HostWhereInput {
  const span = { gte: silencesFrom ?? cutoff, lt: cutoff };
  return {
    ...hostsOf({ labels: limitOf({ labels }) }),
    retiredAt: null,
    OR: [{ lastScannedAt: span }, { lastScannedAt: null, enrolledAt: span }],
  };
}

/** Looking takes no lock, so the destination may have been changed, or served by another server, since. */
function saveIfUnchanged(
  database: Database,
  { id, labels, alertsOnHigh, silencesFrom, gatheringSince, lastGrewAt, gathered }: Destination,
  data: Partial<Destination>,
  alsoStore?: (queries: Queries) => Promise<void>,
): Promise<void> {
  return database.write(async (queries) => {
    const where = { id, labels, alertsOnHigh, silencesFrom, gatheringSince, lastGrewAt, gathered };
    const { count } = await queries.destination.updateMany({ where, data });
    if (count > 0) await alsoStore?.(queries);
  });
}

async function gather(database: Database, destination: Destination, now: Date, cutoff: Date): Promise<void> {
  const { read } = database;
  const { id, alertsOnHigh, silencesFrom, gathered } = destination;
  const labels = limitOf(destination);
  const where = goneSilent(destination, cutoff);
  const { list, ...high } = alertsOnHigh ? await findUnnotified(read, id, hostSetOf({ labels })) : NOTHING_UNNOTIFIED;
  const silent = silencesFrom ? await read.host.count({ where }) : 0;
  const size = high.findings + silent;
  if (size === 0) {
    if (gathered > 0) await saveIfUnchanged(database, destination, NOT_GATHERING);
    return;
  }

  const gatheringSince = destination.gatheringSince ?? now;
  const lastGrewAt = size > gathered ? now : (destination.lastGrewAt ?? now);
  if (now < after(lastGrewAt, QUIET) && now < after(gatheringSince, LONGEST_GATHERING)) {
    if (size !== gathered) await saveIfUnchanged(database, destination, { gatheringSince, lastGrewAt, gathered: size });
    return;
  }

  const ids = idsOf({ list });
  const groups = await groupFindings(read, ids, LISTED);
  const select = { id: true, name: true, lastScannedAt: true };
  const items = await read.host.findMany({ where, select, orderBy: { sortName: 'asc' }, take: LISTED });
  const notice = alertNotice({ newHighFindings: { ...high, groups }, silentHosts: { total: silent, items } }, labels);
  const told = { ...NOT_GATHERING, silencesFrom: silencesFrom && cutoff > silencesFrom ? cutoff : silencesFrom };
  await saveIfUnchanged(database, destination, told, async (queries) => {
    await queueNotice(queries, destination, notice, now);
    await markNotified(queries, id, ids);
  });
}

async function forgetAllEnded(database: Database, destinationId: string): Promise<void> {
  const ended = await findEnded(database.read, destinationId);
  for (const ids of inSlices(ended, FORGOTTEN_AT_ONCE)) {
    await database.write((queries) => forgetEnded(queries, destinationId, ids));
  }
}

/** News is worked out from the stored state, and marked as told in the transaction that queues it. */
export async function queueAlerts(context: ReportingContext): Promise<void> {
  const { database, clock } = context;
  const now = clock();
  if (Math.abs(now.getTime() - (lastLooks.get(database) ?? 0)) < LOOK_INTERVAL) return;
  lastLooks.set(database, now.getTime());

  const where = { OR: [{ alertsOnHigh: true }, { silencesFrom: { not: null } }] };
  for (const destination of await database.read.destination.findMany({ where })) {
    if (destination.alertsOnHigh) await forgetAllEnded(database, destination.id);
    await gather(database, destination, now, silenceCutoff(context, now));
  }
}
