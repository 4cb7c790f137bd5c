import type { HostFacts } from '@hierwatch/contracts';
import type { Host } from '../../generated/prisma/client.ts';
import type { Queries } from '../../platform/database/database.ts';
import { factColumns } from '../hosts/identity.ts';
import type { EarlierBoot } from '../hosts/machines.ts';
import { keepingSummaries } from '../summaries/findings.ts';
import { recomputeComplianceSince } from './compliance.ts';
import { rewindFindings } from './rewrite-statements.ts';

/** Takes back what a clone's scans did since `boot` last held the host, and returns the host's columns as they were. */
export async function disownScans(queries: Queries, host: Host, boot: EarlierBoot): Promise<Partial<Host>> {
  const { latestScanId, numbering } = boot;
  if (host.latestScanId === latestScanId) return {};
  const scan = latestScanId === null ? null : await queries.scan.findUniqueOrThrow({ where: { id: latestScanId } });
  await queries.scan.updateMany({
    where: { hostId: host.id, id: { gt: latestScanId ?? 0 }, outcome: 'applied' },
    data: { outcome: 'disowned', opened: 0, resolved: 0 },
  });
  const since = scan?.scannedAt ?? new Date(0);
  await keepingSummaries(queries, { hostIds: [host.id] }, () => rewindFindings(queries, host.id, since));
  await recomputeComplianceSince(queries, [{ hostId: host.id, at: since }]);
  const facts = await queries.scanPart.findUniqueOrThrow({ where: { hash: boot.factsHash } });
  return {
    ...factColumns(JSON.parse(facts.content) as HostFacts),
    digest: null,
    latestScanId,
    lastScannedAt: scan?.scannedAt ?? null,
    lastFinishedAt: scan?.finishedAt ?? null,
    lastSequence: scan && scan.id > numbering.afterScanId ? scan.sequence : null,
  };
}
