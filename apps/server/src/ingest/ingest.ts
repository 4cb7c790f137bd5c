// Stores a batch of scan reports. The usual steps take a few statements for the whole batch, and the rare ones, such
// as a new boot or a clone, take some for their host.

import type { HostFacts, ReportReceipt } from '@hierwatch/contracts';
import { revokedHostKey, unknownHostKey } from '../access/auth/host-keys.ts';
import { recomputeComplianceSince } from '../fleet/history/compliance.ts';
import {
  applyChanges,
  compareScans,
  type FindingChanges,
  splitChanges,
  weighChanges,
} from '../fleet/history/findings.ts';
import {
  countsSoFar,
  deleteScans,
  findReportingHosts,
  insertScanParts,
  insertScans,
  markPartlyStored,
  type NewScan,
  type ReportingHost,
  type ScanContent,
  updateReportingHosts,
} from '../fleet/history/scan-statements.ts';
import { forgetDaysAfterLateScan } from '../fleet/history/trend-store.ts';
import { admit } from '../fleet/hosts/admission.ts';
import { cloneRefusal } from '../fleet/hosts/conflicts.ts';
import { updateFacts } from '../fleet/hosts/identity.ts';
import { replaceLabels } from '../fleet/hosts/labels.ts';
import { judgeSender, machinesOf, type Sender } from '../fleet/hosts/machines.ts';
import { withAnswer } from '../fleet/hosts/scan-requests.ts';
import { effectiveTime, isNewest, timelineOf } from '../fleet/scans/chronology.ts';
import { replaceTmpfilesViews } from '../fleet/scans/tmpfiles-store.ts';
import type { Queries } from '../platform/database/database.ts';
import { clockSkewOf } from './clock-skew.ts';
import { judgeNumbering, numberingColumns } from './numbering.ts';
import { unpackFindings } from './packed-findings.ts';
import type { ParsedReport, ReportContent } from './parse-report.ts';

export interface Delivery {
  hostId: string;
  sender: Sender;
  report: ParsedReport;
  /** For a report that is too large for one transaction. It holds while the host still has this digest. */
  progress?: { digest: string; left: FindingChanges; scannedAt: Date };
  /** So far. */
  opened: number;
  resolved: number;
}

export type Outcome =
  | { is: 'stored'; receipt: Omit<ReportReceipt, 'reportId'> }
  | { is: 'failed'; error: unknown }
  | { is: 'needs-content' }
  | { is: 'unfinished'; rest: Delivery };

/** A report that will be recorded as a scan. */
interface Accepted {
  delivery: Delivery;
  host: ReportingHost;
  outcome: 'applied' | 'superseded';
  scannedAt: Date;
  isRestored: boolean;
  /** Absent if it says what the host's latest scan did. */
  changed: ReportContent | undefined;
}

/** Opening, revising or closing this many ordinary findings holds the write lock for under a second. */
const MAX_CHANGES_PER_WRITE = 5000;

/** Decides what a report is to its host: a refusal or a duplicate, or a scan that counts from some moment. */
async function judge(
  queries: Queries,
  delivery: Delivery,
  found: ReportingHost | undefined,
  now: Date,
): Promise<Accepted | Outcome> {
  const { hostId, sender, report } = delivery;
  const { envelope, digest, content, tmpfiles } = report;
  if (!found || found.isRevoked) return { is: 'failed', error: found ? revokedHostKey() : unknownHostKey() };
  let host = found;
  if (host.isRetired || judgeSender(machinesOf(host), sender).is !== 'holder') {
    if (!(await admit(queries, hostId, sender, now))) return { is: 'failed', error: cloneRefusal() };
    host = (await findReportingHosts(queries, [delivery])).get(hostId) as ReportingHost;
  }
  if (host.sameReport && host.sameReport.outcome !== 'disowned') {
    return { is: 'stored', receipt: { outcome: 'duplicate', opened: 0, resolved: 0 } };
  }
  const isUnchanged = digest === host.digest && host.latestContent !== undefined;
  if ((!isUnchanged && !content) || (tmpfiles && !tmpfiles.content && tmpfiles.hash !== host.tmpfilesHash)) {
    return { is: 'needs-content' };
  }

  const numbering = await judgeNumbering(queries, host, { report: envelope, sender }, now);
  if (numbering === 'clone') return { is: 'failed', error: cloneRefusal() };
  // The clone had copied the spool too, and delivered this first.
  if (host.sameReport) await deleteScans(queries, [host.sameReport.id]);

  const isRestored = numbering === 'restored';
  const changed = isUnchanged ? undefined : content;
  const timeline = timelineOf(host);
  const time = { sequence: isRestored ? undefined : envelope.sequence, finishedAt: Date.parse(envelope.finishedAt) };
  if (isNewest(time, timeline, now.getTime())) {
    const begunAt =
      delivery.progress && Math.max(delivery.progress.scannedAt.getTime(), timeline.latest?.scannedAt ?? 0);
    const scannedAt = new Date(begunAt ?? effectiveTime(time, timeline, now.getTime()));
    return { delivery, host, isRestored, changed, outcome: 'applied', scannedAt };
  }
  const latestAt = timeline.latest?.scannedAt ?? now.getTime();
  const scannedAt = new Date(Math.max(timeline.enrolledAt, Math.min(time.finishedAt, latestAt)));
  return { delivery, host, isRestored, changed, outcome: 'superseded', scannedAt };
}

function contentColumns({ coverage, parts }: ReportContent): ScanContent {
  return {
    findingCount: Math.min(
      coverage.rules.reduce((sum, rule) => sum + rule.count, 0),
      Number.MAX_SAFE_INTEGER,
    ),
    rulesHash: parts.rules.hash,
    gapsHash: parts.gaps.hash,
    skippedHash: parts.skipped.hash,
    exemptedHash: parts.exempted.hash,
    policyHash: parts.policy?.hash ?? null,
    trialHash: parts.trials?.hash ?? null,
  };
}

function toScan({ delivery, host, outcome, scannedAt, changed }: Accepted, receivedAt: Date): NewScan {
  const { hostId, report, opened, resolved } = delivery;
  const content = changed ? contentColumns(changed) : (host.latestContent as ScanContent);
  return {
    reportId: report.envelope.id,
    hostId,
    outcome,
    scannedAt,
    receivedAt,
    clockSkewSeconds: clockSkewOf(delivery.sender, report.envelope.finishedAt) ?? null,
    opened,
    resolved,
    ...report.envelope,
    ...content,
  };
}

function hostAfter(
  { delivery, host, outcome, scannedAt, isRestored }: Accepted,
  scanId: number,
  now: Date,
): ReportingHost {
  const { envelope, digest } = delivery.report;
  const answered = { ...host, scanRequest: withAnswer(host, envelope.scanRequestId, scanId) };
  if (outcome === 'superseded') return answered;
  return {
    ...answered,
    ...numberingColumns(host, delivery.sender, scanId, isRestored ? now : undefined),
    digest,
    latestScanId: scanId,
    lastScannedAt: scannedAt,
    lastFinishedAt: envelope.finishedAt,
    lastSequence: envelope.sequence === undefined ? null : BigInt(envelope.sequence),
  };
}

async function storeDescriptions(queries: Queries, applied: Accepted[]): Promise<void> {
  const labels = new Map<string, Record<string, string>>();
  const views: Parameters<typeof replaceTmpfilesViews>[1] = [];
  const facts = new Map<string, HostFacts>();
  for (const { host, delivery } of applied) {
    const { envelope, tmpfiles } = delivery.report;
    if (host.lastScannedAt === null || !host.hasSameFacts) labels.set(host.id, envelope.host.labels ?? {});
    if (!host.hasSameFacts) facts.set(host.id, envelope.host);
    if ((tmpfiles?.hash ?? null) !== host.tmpfilesHash) views.push({ hostId: host.id, ...tmpfiles });
  }
  await replaceLabels(queries, false, labels);
  await updateFacts(queries, facts);
  await replaceTmpfilesViews(queries, views);
}

async function recordScans(queries: Queries, accepted: Accepted[], now: Date): Promise<void> {
  if (accepted.length === 0) return;
  await insertScanParts(
    queries,
    accepted.flatMap(({ changed }) => Object.values(changed?.parts ?? {})),
  );
  const ids = await insertScans(
    queries,
    accepted.map((each) => toScan(each, now)),
  );
  await updateReportingHosts(
    queries,
    accepted.map((each) => hostAfter(each, ids.get(each.host.id) as number, now)),
    now,
  );

  const applied = accepted.filter(({ outcome }) => outcome === 'applied');
  await storeDescriptions(queries, applied);
  const changes = applied.flatMap(({ host, scannedAt, changed }) =>
    changed ? { hostId: host.id, at: scannedAt } : [],
  );
  await recomputeComplianceSince(queries, changes);
  const earliest = Math.min(now.getTime(), ...applied.map(({ scannedAt }) => scannedAt.getTime()));
  await forgetDaysAfterLateScan(queries, new Date(earliest), now);
}

/** Makes as many changes as one write may, and says of each report whether all of its changes are made. */
async function storeFindings(queries: Queries, accepted: Accepted[]): Promise<[Accepted, isWhole: boolean][]> {
  const leftOf = ({ delivery: { progress }, host }: Accepted): FindingChanges | undefined =>
    progress?.digest === host.digest ? progress?.left : undefined;
  const applying = accepted.filter(({ outcome, changed }) => changed && outcome === 'applied');
  const compared = await compareScans(
    queries,
    applying
      .filter((each) => !leftOf(each))
      .map(({ host, changed }) => {
        const { coverage, findings } = changed as ReportContent;
        return { hostId: host.id, coverage, findings: () => findings.flatMap(unpackFindings) };
      }),
  );

  let room = MAX_CHANGES_PER_WRITE;
  const batch: Parameters<typeof applyChanges>[1] = [];
  const results: [Accepted, boolean][] = [];
  for (const each of accepted) {
    const { delivery, host, scannedAt } = each;
    const changes = applying.includes(each) ? (leftOf(each) ?? compared.get(host.id)) : undefined;
    const weight = changes ? weighChanges(changes) : 0;
    // A report is split only if no write could hold it. Otherwise it waits for the next.
    if (!changes || (weight > room && (room === 0 || weight <= MAX_CHANGES_PER_WRITE))) {
      results.push([each, !changes]);
      continue;
    }
    const [taken, left] = splitChanges(changes, room);
    const fits = weighChanges(left) === 0;
    room = Math.max(room - weight, 0);
    batch.push({ hostId: host.id, at: scannedAt, ...taken });
    const reportId = delivery.report.envelope.id;
    const before = countsSoFar(host.digest, reportId) ?? delivery;
    const counts = { opened: before.opened + taken.opened.length, resolved: before.resolved + taken.closed.length };
    const digest = fits ? undefined : await markPartlyStored(queries, host.id, reportId, counts);
    const progress = digest === undefined ? undefined : { digest, left, scannedAt };
    results.push([{ ...each, delivery: { ...delivery, ...counts, progress } }, fits]);
  }
  await applyChanges(queries, batch);
  return results;
}

/** An unfinished delivery must be passed in again: a host's second report, or one that did not fit in this write. */
export async function storeDeliveries(
  queries: Queries,
  deliveries: Delivery[],
  now: Date,
): Promise<Map<Delivery, Outcome>> {
  const outcomes = new Map<Delivery, Outcome>(deliveries.map((rest) => [rest, { is: 'unfinished', rest }]));
  const senders = new Set<string>();
  const firsts = deliveries.filter(({ hostId }) => !senders.has(hostId) && senders.add(hostId));
  const hosts = await findReportingHosts(queries, firsts);
  const accepted: Accepted[] = [];
  for (const delivery of firsts) {
    const verdict = await judge(queries, delivery, hosts.get(delivery.hostId), now);
    if ('is' in verdict) outcomes.set(delivery, verdict);
    else accepted.push(verdict);
  }

  const finished: Accepted[] = [];
  for (const [each, isWhole] of await storeFindings(queries, accepted)) {
    const { opened, resolved, hostId } = each.delivery;
    const original = firsts.find((delivery) => delivery.hostId === hostId) as Delivery;
    const clockSkewSeconds = clockSkewOf(original.sender, original.report.envelope.finishedAt);
    const receipt = { outcome: each.outcome, opened, resolved, ...(clockSkewSeconds && { clockSkewSeconds }) };
    outcomes.set(original, isWhole ? { is: 'stored', receipt } : { is: 'unfinished', rest: each.delivery });
    if (isWhole) finished.push(each);
  }
  await recordScans(queries, finished, now);
  return outcomes;
}
