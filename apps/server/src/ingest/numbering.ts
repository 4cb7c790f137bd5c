// A sequence number that repeats or goes back comes from a restored machine, or from a copy of a running one.

import type { Envelope, ReportingHost } from '../fleet/history/scan-statements.ts';
import { currentConflict, noteConflict } from '../fleet/hosts/conflicts.ts';
import { machinesOf, type Sender } from '../fleet/hosts/machines.ts';
import { REQUEST_LIFETIME, withScanRequest } from '../fleet/hosts/scan-requests.ts';
import { ORDINARY_SKEW } from '../fleet/scans/chronology.ts';
import type { Queries } from '../platform/database/database.ts';

async function isRewound(
  queries: Queries,
  host: ReportingHost,
  { sequence, finishedAt }: Envelope,
  now: Date,
): Promise<boolean> {
  if (sequence === undefined || host.lastSequence === null || sequence > host.lastSequence) return false;
  // A late report was made before the latest one. This was plainly made after it.
  const made = Date.parse(finishedAt);
  if (made > Number(host.lastScannedAt) + ORDINARY_SKEW && made <= now.getTime() + ORDINARY_SKEW) return true;
  const id = { gt: machinesOf(host).numbering.afterScanId };
  return (await queries.scan.count({ where: { hostId: host.id, id, sequence, outcome: { not: 'disowned' } } })) > 0;
}

/**
 * A memory snapshot shares its boot id, so only reports tell the copies apart. The rewound report is refused, which
 * holds up its sender's spool, and a scan is asked for. If any report then arrives, there are two machines. If none
 * does, the only machine went back in time.
 */
export async function judgeNumbering(
  queries: Queries,
  host: ReportingHost,
  { report, sender }: { report: Envelope; sender: Sender },
  now: Date,
): Promise<'in-step' | 'restored' | 'clone'> {
  if (!(await isRewound(queries, host, report, now))) return 'in-step';
  if (!sender.bootId || sender.bootId !== machinesOf(host).numbering.bootId) return 'restored';

  const known = currentConflict(host, now);
  const isKnown = known?.kind === 'sequence';
  if (isKnown && known.latestScanId === host.latestScanId && now.getTime() - known.noticedAt >= REQUEST_LIFETIME) {
    return 'restored';
  }
  const conflict = noteConflict(host, 'sequence', sender.bootId, now);
  // A request of its own, since the copy may already have served one that is under way.
  const scanRequest = isKnown
    ? host.scanRequest
    : withScanRequest({ agent: null, lastSeenAt: now, scanRequest: null }, now);
  if (conflict !== host.conflict)
    await queries.host.updateMany({ where: { id: host.id }, data: { conflict, scanRequest } });
  return 'clone';
}

/** The host's columns once a report has been applied as scan `scanId`. */
export function numberingColumns(
  host: ReportingHost,
  sender: Sender,
  scanId: number,
  restoredAt: Date | undefined,
): Partial<ReportingHost> {
  const machines = machinesOf(host);
  const numbering = { afterScanId: restoredAt ? scanId - 1 : machines.numbering.afterScanId, bootId: sender.bootId };
  return {
    machines: JSON.stringify({ ...machines, numbering }),
    ...(restoredAt && { conflict: noteConflict(host, 'restored', sender.bootId, restoredAt) }),
  };
}
