// After an outage, agents still hold the scans that they could not deliver. A report made at once would call them silent.
import type { Context } from '../../platform/context.ts';
import type { Queries } from '../../platform/database/database.ts';
import { after, HOUR, MINUTE } from '../../platform/time.ts';

const UPTIME_ROW = { id: 1 };
const NOTE_INTERVAL = MINUTE;
/** No server has noted that it is alive for this long. */
const OUTAGE = 5 * MINUTE;
/** An agent pauses for up to 22.5 minutes between attempts. */
const AGENTS_BACK = 25 * MINUTE;
/** After that, spools count as empty once none of the latest scans is a late one from the last few minutes. */
const LATEST_SCANS = 200;
const LULL = 3 * MINUTE;
const LONGEST_WAIT = 6 * HOUR;

/** Every running server calls this often. It writes once a minute. */
export async function noteAlive({ database, clock }: Context): Promise<void> {
  const sinceLast = (row: { lastAlive: Date } | null): number =>
    row ? clock().getTime() - row.lastAlive.getTime() : Number.POSITIVE_INFINITY;
  if (Math.abs(sinceLast(await database.read.uptime.findUnique({ where: UPTIME_ROW }))) < NOTE_INTERVAL) return;
  await database.write(async ({ uptime }) => {
    const now = clock();
    const wasDown = sinceLast(await uptime.findUnique({ where: UPTIME_ROW })) > OUTAGE;
    // The very first start follows no outage, so it counts as long ago.
    const create = { ...UPTIME_ROW, upSince: after(now, -LONGEST_WAIT), lastAlive: now };
    await uptime.upsert({ where: UPTIME_ROW, create, update: { lastAlive: now, ...(wasDown && { upSince: now }) } });
  });
}

async function areLateScansArriving(queries: Queries, to: Date, now: Date): Promise<boolean> {
  const select = { scannedAt: true, receivedAt: true };
  const latest = await queries.scan.findMany({ select, orderBy: { id: 'desc' }, take: LATEST_SCANS });
  return latest.some(
    ({ scannedAt, receivedAt }) =>
      receivedAt > after(now, -LULL) && scannedAt <= to && receivedAt > after(scannedAt, OUTAGE),
  );
}

/** Whether agents may still be about to deliver scans that they made by `to`. */
export async function awaitsSpools({ database: { read }, clock }: Context, to: Date): Promise<boolean> {
  const now = clock();
  const uptime = await read.uptime.findUnique({ where: UPTIME_ROW });
  if (!uptime) return false;
  const upFor = now.getTime() - uptime.upSince.getTime();
  // Far below zero, the clock has been set back.
  if (upFor < -OUTAGE || upFor >= LONGEST_WAIT) return false;
  const unheard = await read.host.findFirst({
    where: {
      keyRevokedAt: null,
      enrolledAt: { lte: to },
      OR: [{ lastScannedAt: null }, { lastScannedAt: { lte: to } }],
    },
    select: { id: true },
  });
  return unheard !== null && (upFor < AGENTS_BACK || (await areLateScansArriving(read, to, now)));
}
