import type { AppContext } from '../context.ts';
import { countUntold, forgetEnded, groupUntold, markTold } from '../db/alert-statements.ts';
import type { Database, Queries } from '../db/database.ts';
import type { Destination, Prisma } from '../generated/prisma/client.ts';
import { silenceCutoff } from '../hosts/filters.ts';
import { queueNotice } from '../outbox/queue.ts';
import { after, MINUTE } from '../time.ts';
import { alertNotice } from './notice.ts';
import { NOT_GATHERING } from './opt-in.ts';

const LOOK_INTERVAL = MINUTE;
/** An alert goes out once it has not grown for this long, or has been gathered for the longest time. */
const QUIET = 5 * MINUTE;
const LONGEST_GATHERING = 30 * MINUTE;
const LISTED = 20;

const lastLooks = new WeakMap<Database, number>();

/** A silence begins at a host's last scan, so each falls in just one of the spans that follow each other. */
function goneSilent({ silencesFrom }: Destination, cutoff: Date): Prisma.HostWhereInput {
  const span = { gte: silencesFrom ?? cutoff, lt: cutoff };
  return { retiredAt: null, OR: [{ lastScannedAt: span }, { lastScannedAt: null, enrolledAt: span }] };
}

async function gather(queries: Queries, destination: Destination, now: Date, cutoff: Date): Promise<void> {
  const { id, alertsOnHigh, silencesFrom, gathered } = destination;
  const save = (data: Partial<Destination>): Promise<unknown> => queries.destination.update({ where: { id }, data });
  const where = goneSilent(destination, cutoff);
  const high = alertsOnHigh ? await countUntold(queries, id) : { findings: 0, hosts: 0 };
  const silent = silencesFrom ? await queries.host.count({ where }) : 0;
  const size = high.findings + silent;
  if (size === 0) {
    if (gathered > 0) await save(NOT_GATHERING);
    return;
  }

  const gatheringSince = destination.gatheringSince ?? now;
  const lastGrewAt = size > gathered ? now : (destination.lastGrewAt ?? now);
  if (now < after(lastGrewAt, QUIET) && now < after(gatheringSince, LONGEST_GATHERING)) {
    if (size !== gathered) await save({ gatheringSince, lastGrewAt, gathered: size });
    return;
  }

  const groups = alertsOnHigh ? await groupUntold(queries, id, LISTED) : { total: 0, items: [] };
  const select = { id: true, name: true, lastScannedAt: true };
  const items = await queries.host.findMany({ where, select, orderBy: { sortName: 'asc' }, take: LISTED });
  const notice = alertNotice({ newHighFindings: { ...high, groups }, silentHosts: { total: silent, items } });
  await queueNotice(queries, destination, notice, now);
  if (alertsOnHigh) await markTold(queries, id);
  await save({ ...NOT_GATHERING, silencesFrom: silencesFrom && cutoff > silencesFrom ? cutoff : silencesFrom });
}

/** News is worked out from the stored state, and marked as told in the transaction that queues it. */
export async function queueAlerts(context: AppContext): Promise<void> {
  const { database, clock } = context;
  const now = clock();
  if (Math.abs(now.getTime() - (lastLooks.get(database) ?? 0)) < LOOK_INTERVAL) return;
  lastLooks.set(database, now.getTime());

  const where = { OR: [{ alertsOnHigh: true }, { silencesFrom: { not: null } }] };
  if ((await database.read.destination.count({ where })) === 0) return;
  await database.write(async (queries) => {
    await forgetEnded(queries);
    for (const destination of await queries.destination.findMany({ where })) {
      await gather(queries, destination, now, silenceCutoff(context, now));
    }
  });
}
