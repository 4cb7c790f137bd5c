import type { Caller } from '../../access/caller.ts';
import type { Host } from '../../generated/prisma/client.ts';
import { recordChange } from '../../platform/audit-log/record.ts';
import type { Context } from '../../platform/context.ts';
import type { Queries } from '../../platform/database/database.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { moveAnnotations } from '../annotations/statements.ts';
import { requireHost } from '../hosts/identity.ts';
import { readAssignedLabels, replaceLabels, uncountLabels } from '../hosts/labels.ts';
import { machinesOf } from '../hosts/machines.ts';
import type { Presence } from '../hosts/presence.ts';
import { readCoverage } from '../scans/queries.ts';
import { keepingSummaries } from '../summaries/findings.ts';
import { recomputeComplianceSince } from './compliance.ts';
import { closeFindings, findOpenFindings } from './finding-statements.ts';
import { requireHistoryAt } from './horizon.ts';
import { recordLabels } from './label-periods.ts';
import { findingKey, reconcile } from './life-cycle.ts';
import { joinFindings, moveHistory } from './rewrite-statements.ts';
import { PARTIAL_DIGEST } from './scan-statements.ts';
import { forgetDaysFrom } from './trend-store.ts';

const select = { id: true, rule: true, path: true, discriminator: true, severity: true, evidenceHash: true };

/** Does to the previous host's open findings what the new host's scans would have done, had they been its own. */
async function replayScans(queries: Queries, host: Host, previous: Host): Promise<void> {
  let open = await findOpenFindings(queries, [previous.id]);
  const scans = await queries.scan.findMany({ where: { hostId: host.id, outcome: 'applied' }, orderBy: { id: 'asc' } });
  let lastCoverage = '';
  for (const scan of scans) {
    if (open.length === 0) return;
    const coverage = [scan.rulesHash, scan.gapsHash, scan.skippedHash, scan.exemptedHash].join();
    if (coverage === lastCoverage && scan.opened === 0) continue;
    lastCoverage = coverage;

    const opened = await queries.finding.findMany({ where: { hostId: host.id, firstSeenAt: scan.scannedAt }, select });
    const laterIds = new Map(opened.map((finding) => [findingKey(finding), finding.id]));
    const pairs = open.flatMap((finding) => {
      const later = laterIds.get(findingKey(finding));
      return later === undefined ? [] : [{ earlier: finding.id, later }];
    });
    const { closed, unseen } = reconcile(open, opened, await readCoverage(queries, scan));
    await joinFindings(queries, scan.scannedAt, pairs);
    await closeFindings(
      queries,
      closed.map(({ open: { id }, resolution }) => ({ id, resolution, at: scan.scannedAt })),
    );
    const counts = { opened: { decrement: pairs.length }, resolved: { increment: closed.length } };
    await queries.scan.updateMany({ where: { id: scan.id }, data: counts });
    open = unseen;
  }
}

/** The new agent numbers its reports afresh, and a clone's scans are never undone past the adopted history. */
function machinesAfter(host: Host, latestScanId: number | null, lastAdoptedId: number): string {
  const renumber = <Holder extends { numbering: { afterScanId: number } }>(holder: Holder): Holder => ({
    ...holder,
    numbering: { ...holder.numbering, afterScanId: Math.max(holder.numbering.afterScanId, lastAdoptedId) },
  });
  const machines = renumber(machinesOf(host));
  const earlier = machines.earlier.map((boot) => ({
    ...renumber(boot),
    latestScanId: boot.latestScanId ?? latestScanId,
  }));
  return JSON.stringify({ ...machines, earlier });
}

/** The host keeps its id and key, and gains the history of the previous one, which is removed. */
export function adoptHistory(
  caller: Caller,
  { database, clock, presence }: Context & { presence: Presence },
  id: string,
  previousId: string,
): Promise<void> {
  return database.write(async (queries) => {
    if (id === previousId) throw new HttpError(400, 'A host cannot adopt its own history.');
    const host = await requireHost(caller, queries, id);
    const previous = await requireHost(caller, queries, previousId);
    if (previous.enrolledAt > host.enrolledAt) {
      throw new HttpError(409, 'The previous host enrolled after this one. The newer host adopts the older.');
    }
    if (presence.lastSeen(previous) > host.enrolledAt) {
      throw new HttpError(409, 'The previous host has called since this one enrolled, so they are two machines.');
    }
    // The adoption replays this host's first scans.
    await requireHistoryAt(queries, host.enrolledAt, "This host's enrolment");

    const { _max: last } = await queries.scan.aggregate({ where: { hostId: previousId }, _max: { id: true } });
    const now = clock();
    await recordLabels(queries, [{ hostId: id, at: now }]);
    await keepingSummaries(queries, { hostIds: [id, previousId] }, async () => {
      // Retiring it after its successor had enrolled ended nothing: the successor's scans decide.
      await queries.finding.updateMany({
        where: { hostId: previousId, resolution: 'retired', resolvedAt: { gte: host.enrolledAt } },
        data: { status: 'open', resolvedAt: null, resolution: null },
      });
      await replayScans(queries, host, previous);
      await moveHistory(queries, previousId, id, host.enrolledAt);
    });
    // Waivers, reports and teams go by assigned labels. Where both hosts have a name, the newer value holds.
    const labels = { ...(await readAssignedLabels(queries, previousId)), ...(await readAssignedLabels(queries, id)) };
    await replaceLabels(queries, true, new Map([[id, labels]]));
    if (!previous.retiredAt) await uncountLabels(queries, previousId);
    // The joined host counts for the time between that retirement and its own enrolment too.
    else await forgetDaysFrom(queries, previous.retiredAt);
    await moveAnnotations(queries, previousId, id);
    await queries.host.delete({ where: { id: previousId } });

    const latest = { hostId: id, outcome: 'applied' } as const;
    const scan = await queries.scan.findFirst({ where: latest, orderBy: { id: 'desc' } });
    const data = {
      enrolledAt: previous.enrolledAt,
      // A report that is half stored must be compared with the joined findings.
      ...(host.digest?.startsWith(PARTIAL_DIGEST) && { digest: null }),
      machines: machinesAfter(host, previous.latestScanId, last.id ?? 0),
      latestScanId: scan?.id ?? null,
      lastScannedAt: scan?.scannedAt ?? null,
      lastFinishedAt: host.lastFinishedAt ?? scan?.scannedAt.toISOString() ?? null,
    };
    await queries.host.updateMany({ where: { id }, data });
    await recomputeComplianceSince(queries, [{ hostId: id, at: host.enrolledAt }]);
    const details = { hostId: id, previousHostId: previousId, previousName: previous.name };
    await recordChange(queries, { at: now, actor: caller.actor, action: 'host.adopt', subject: host.name, details });
  });
}
