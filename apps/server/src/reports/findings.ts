import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Resolution, Severity, TrackedFinding } from '@hierwatch/contracts';
import type { Queries } from '../db/database.ts';
import { type FindingRow, readFindingPage } from '../db/report-statements.ts';
import { readingAhead } from './background.ts';
import type { Subject } from './fleet.ts';
import type { Period } from './period.ts';
import type { CountedWaiver } from './waivers.ts';

const PAGE_SIZE = 1000;
/** A few milliseconds of work. */
const FINDINGS_PER_TURN = 500;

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
  /** JSON, as stored. It keeps its whole page in memory, so do not hold on to it. */
  evidence: string;
}

/** Counts the finding for each of its waivers, and gives the one that expires last. */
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

function toFinding(
  [id, rule, path, discriminator, severity, firstSeenAt, endedAt, ending, waiverIds]: FindingRow,
  evidence: string,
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
    evidence,
  };
}

/** The findings as they stood at the period's end. `wanted` names each one's host by its place in `hosts`. */
export async function* periodFindings(
  queries: Queries,
  hosts: Subject[],
  wanted: [place: number, id: number][],
  { to }: Period,
  waivers: Map<string, CountedWaiver>,
): AsyncGenerator<PeriodFinding[]> {
  const pages = readingAhead(wanted, PAGE_SIZE, (slice) =>
    readFindingPage(
      queries,
      slice.map(([, id]) => id),
      to,
    ),
  );
  for await (const [slice, page] of pages) {
    await nextTurn();
    const rows = JSON.parse(page.rows) as FindingRow[];
    const evidence = page.evidence?.split('\n') ?? [];
    if (evidence.length !== rows.length) throw new Error("A finding's stored evidence is not one line of JSON.");
    const lines = new Map(rows.map((row, line) => [row[0], line]));
    while (slice.length > 0) {
      await nextTurn();
      const findings: PeriodFinding[] = [];
      for (const [place, id] of slice.splice(0, FINDINGS_PER_TURN)) {
        const line = lines.get(id);
        if (line === undefined) continue;
        const host = hosts[place] as Subject;
        findings.push(toFinding(rows[line] as FindingRow, evidence[line] as string, host, to.getTime(), waivers));
      }
      yield findings;
    }
  }
}
