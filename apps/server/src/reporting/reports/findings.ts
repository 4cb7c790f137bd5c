import type { ControlKey, Resolution, Severity, TrackedFinding } from '@hierwatch/contracts';
import type { Evidence } from '../../fleet/history/findings.ts';
import type { Queries } from '../../platform/database/database.ts';
import { readingAhead } from './background.ts';
import type { Subject } from './fleet.ts';
import type { Period } from './period.ts';
import { type FindingRow, readFindingPage } from './statements.ts';
import type { CountedWaiver } from './waivers.ts';

/** Longer pages make strings that only a full collection frees. */
const PAGE_SIZE = 200;

/** A finding as it stood at a period's end. Times are in milliseconds. */
export interface PeriodFinding {
  id: number;
  host: Subject;
  rule: string;
  path: string;
  discriminator: string;
  severity: Severity;
  status: TrackedFinding['status'];
  firstSeenAt: number;
  resolvedAt: number | null;
  resolution: Resolution | null;
  waiver: CountedWaiver | undefined;
  evidence: Evidence;
}

/** Counts the finding for each of its waivers, and returns the one that expires last. */
function countCover(waiverIds: string, waivers: Map<string, CountedWaiver>): CountedWaiver | undefined {
  let last: CountedWaiver | undefined;
  for (const id of waiverIds.split(' ').sort()) {
    const waiver = waivers.get(id);
    if (!waiver) continue;
    waiver.findings += 1;
    if (!last || waiver.expiresAt >= last.expiresAt) last = waiver;
  }
  return last;
}

function parseEvidence(id: number, json: string): Evidence {
  try {
    return JSON.parse(json) as Evidence;
  } catch (cause) {
    throw new Error(`The stored evidence of finding ${id} is not valid JSON.`, { cause });
  }
}

function toFinding(
  [id, rule, path, discriminator, severity, firstSeenAt, endedAt, ending, waiverIds, evidence]: FindingRow,
  host: Subject,
  at: number,
  waivers: Map<string, CountedWaiver>,
): PeriodFinding {
  const cover = waiverIds === null ? undefined : countCover(waiverIds, waivers);
  const isResolved = endedAt !== null && endedAt <= at;
  const unresolved = cover ? 'waived' : 'open';
  return {
    id,
    host,
    rule,
    path,
    discriminator,
    severity,
    status: isResolved ? 'resolved' : unresolved,
    firstSeenAt,
    resolvedAt: isResolved ? endedAt : null,
    resolution: isResolved ? ending : null,
    waiver: isResolved ? undefined : cover,
    evidence: parseEvidence(id, evidence),
  };
}

/** Returns the findings as they stood at the period's end. `wanted` names each one's host by its place in `hosts`. */
type FindingReader = (hosts: Subject[], wanted: [place: number, id: number][]) => AsyncGenerator<PeriodFinding[]>;

export function findingReader(queries: Queries, { to }: Period, waivers: Map<string, CountedWaiver>): FindingReader {
  const readPage = (wanted: [number, number][]): Promise<FindingRow[]> =>
    readFindingPage(
      queries,
      wanted.map(([, id]) => id),
      to,
    );
  return async function* (hosts, wanted) {
    for await (const [slice, rows] of readingAhead(wanted, PAGE_SIZE, readPage)) {
      const byId = new Map(rows.map((row) => [row[0], row]));
      yield slice.flatMap(([place, id]) => {
        const row = byId.get(id);
        return row ? toFinding(row, hosts[place] as Subject, to.getTime(), waivers) : [];
      });
    }
  };
}

/** As the report's JSON lists it. */
export function toListedFinding(finding: PeriodFinding, controls: ControlKey[] | undefined): object {
  const { id, host, rule, path, discriminator, severity, status, firstSeenAt, resolvedAt, resolution, waiver } =
    finding;
  return {
    id: String(id),
    host: { id: host.id, name: host.name },
    rule,
    path,
    discriminator: discriminator || undefined,
    severity,
    status,
    firstSeenAt: new Date(firstSeenAt),
    resolvedAt: resolvedAt === null ? null : new Date(resolvedAt),
    resolution,
    waiver: waiver
      ? { id: waiver.id, reason: waiver.reason, author: waiver.author, expiresAt: waiver.expiresAt }
      : null,
    ...finding.evidence,
    controls,
  };
}
