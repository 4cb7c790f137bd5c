import type { ReportReceipt, ScanReport } from '@hierwatch/contracts';
import { contentHash } from '../content-hash.ts';
import type { Context } from '../context.ts';
import type { Queries } from '../db/database.ts';
import { insertScanParts } from '../db/ingest-statements.ts';
import { applyFindings } from '../findings/store.ts';
import type { Scan, ScanPart } from '../generated/prisma/client.ts';
import { storeTmpfilesView } from '../host-views/tmpfiles-store.ts';
import { admit } from '../hosts/admission.ts';
import { cloneRefusal } from '../hosts/conflicts.ts';
import { factColumns } from '../hosts/identity.ts';
import { storeReportedLabels } from '../hosts/labels.ts';
import type { Sender } from '../hosts/machines.ts';
import { withAnswer } from '../hosts/scan-requests.ts';
import { restateHistory } from '../hosts/standing.ts';
import { forgetDaysAfterLateScan } from '../overview/trend-store.ts';
import { settleLapses } from '../waivers/lapse.ts';
import { effectiveTime, isNewest, timelineOf } from './chronology.ts';
import type { IncomingReport } from './incoming-report.ts';
import { judgeNumbering, numberingColumns } from './numbering.ts';

/** A report with all that can be worked out before the write lock is taken. */
interface Delivery {
  hostId: string;
  sender: Sender;
  report: ScanReport;
  parts: Record<'rules' | 'gaps' | 'skipped' | 'exempted', ScanPart>;
  incoming: IncomingReport;
}

type Effect = Pick<Scan, 'outcome' | 'scannedAt' | 'receivedAt' | 'opened' | 'resolved'>;

function toPart(list: unknown[]): ScanPart {
  const content = JSON.stringify(list);
  return { hash: contentHash(content), content };
}

function prepare(hostId: string, sender: Sender, incoming: IncomingReport): Delivery {
  const report = incoming.whole();
  const parts = {
    rules: toPart(report.rules),
    gaps: toPart(report.gaps),
    skipped: toPart(report.skipped),
    exempted: toPart(report.exempted),
  };
  return { hostId, sender, report, parts, incoming };
}

async function recordScan(queries: Queries, { hostId, report, parts }: Delivery, effect: Effect): Promise<number> {
  const { sequence, startedAt, finishedAt, asOf, agentVersion, profile, root, privileged, entriesScanned, complete } =
    report;
  const findingCount = report.rules.reduce((sum, rule) => sum + rule.count, 0);
  const { id } = await queries.scan.create({
    data: {
      ...effect,
      ...{ sequence, startedAt, finishedAt, asOf, agentVersion, profile, root, privileged, entriesScanned, complete },
      hostId,
      reportId: report.id,
      findingCount: Math.min(findingCount, Number.MAX_SAFE_INTEGER),
      rulesHash: parts.rules.hash,
      gapsHash: parts.gaps.hash,
      skippedHash: parts.skipped.hash,
      exemptedHash: parts.exempted.hash,
    },
    select: { id: true },
  });
  return id;
}

/** Gives nothing when the report is a clone's. */
async function store(
  queries: Queries,
  delivery: Delivery,
  now: Date,
): Promise<Omit<ReportReceipt, 'reportId'> | undefined> {
  const { hostId, sender, report, parts, incoming } = delivery;
  const { digest } = incoming;
  const host = await admit(queries, hostId, sender, now);
  if (!host) return undefined;
  const earlier = await queries.scan.findUnique({
    where: { hostId_reportId: { hostId, reportId: report.id } },
    select: { id: true, outcome: true },
  });
  if (earlier && earlier.outcome !== 'disowned') return { outcome: 'duplicate', opened: 0, resolved: 0 };
  const numbering = await judgeNumbering(queries, host, delivery, now);
  if (numbering === 'clone') return undefined;
  const restored = numbering === 'restored';
  // The clone had copied the spool too, and delivered this first.
  if (earlier) await queries.scan.delete({ where: { id: earlier.id } });

  const where = { id: hostId };
  const changed = digest !== host.digest;
  if (changed) await insertScanParts(queries, Object.values(parts));

  const timeline = timelineOf(host);
  const time = { sequence: restored ? undefined : report.sequence, finishedAt: Date.parse(report.finishedAt) };
  if (!isNewest(time, timeline, now.getTime())) {
    const result = { outcome: 'superseded', opened: 0, resolved: 0 } as const;
    const latestAt = timeline.latest?.scannedAt ?? now.getTime();
    const scannedAt = new Date(Math.max(timeline.enrolledAt, Math.min(time.finishedAt, latestAt)));
    const scanId = await recordScan(queries, delivery, { ...result, scannedAt, receivedAt: now });
    const scanRequest = withAnswer(host, report.scanRequestId, scanId);
    await queries.host.updateMany({ where, data: { lastSeenAt: now, scanRequest } });
    return result;
  }

  const scannedAt = new Date(effectiveTime(time, timeline, now.getTime()));
  const hasNewFacts = !timeline.latest || host.facts !== JSON.stringify(report.host);
  if (hasNewFacts) await storeReportedLabels(queries, hostId, report.host.labels);
  const view = await queries.hostTmpfiles.findUnique({ where: { hostId }, select: { hash: true } });
  await storeTmpfilesView(queries, hostId, view?.hash, incoming);
  if (changed) await settleLapses(queries, now);
  const update = changed ? await applyFindings(queries, hostId, scannedAt, report) : undefined;
  const result = { outcome: 'applied', opened: update?.opened ?? 0, resolved: update?.resolved ?? 0 } as const;
  const latestScanId = await recordScan(queries, delivery, { ...result, scannedAt, receivedAt: now });
  await queries.host.updateMany({
    where,
    data: {
      // SQLite rewrites the index of each column that is set, changed or not.
      ...(hasNewFacts && factColumns(report.host)),
      ...numberingColumns(host, sender, latestScanId, restored ? now : undefined),
      scanRequest: withAnswer(host, report.scanRequestId, latestScanId),
      digest,
      latestScanId,
      lastSeenAt: now,
      lastScannedAt: scannedAt,
      lastFinishedAt: report.finishedAt,
      lastSequence: report.sequence ?? null,
    },
  });
  if (changed) await restateHistory(queries, hostId, scannedAt);
  else await forgetDaysAfterLateScan(queries, scannedAt, now);
  return result;
}

/** Checks any report, and stores it whole or not at all. */
export async function ingestReport(
  { database, clock }: Context,
  hostId: string,
  sender: Sender,
  incoming: IncomingReport,
): Promise<ReportReceipt> {
  const delivery = prepare(hostId, sender, incoming);
  const result = await database.write((queries) => store(queries, delivery, clock()));
  if (!result) throw cloneRefusal();
  return { reportId: incoming.envelope.id, ...result };
}
