import { setImmediate as nextTurn } from 'node:timers/promises';
import type { HostReference, Resolution, Severity, TrackedFinding } from '@hierwatch/contracts';
import type { Queries } from '../db/database.ts';
import { type FindingPage, type FindingRow, findUnresolvedIds, readFindingPage } from '../db/report-statements.ts';
import type { Period } from './period.ts';
import type { CountedWaiver } from './waivers.ts';

/** A few milliseconds of work. */
const PAGE_SIZE = 500;

/** A finding as it stood at a period's end. Times are in milliseconds. */
export interface PeriodFinding {
  id: number;
  host: HostReference;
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
  host: HostReference,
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

/** The hosts' findings of the period as they stood at its end, host by host. */
export async function* periodFindings(
  queries: Queries,
  hosts: HostReference[],
  { from, to }: Period,
  waivers: Map<string, CountedWaiver>,
): AsyncGenerator<PeriodFinding[]> {
  const hostIds = hosts.map(({ id }) => id);
  const all = await findUnresolvedIds(queries, hostIds, from);

  function askFor(start: number): Promise<FindingPage> | undefined {
    const ids = all.slice(start, start + PAGE_SIZE).map(([, id]) => id);
    const page = ids.length > 0 ? readFindingPage(queries, ids, to) : undefined;
    // It may fail before its turn comes.
    page?.catch(() => undefined);
    return page;
  }

  for (let start = 0, next = askFor(0); next; start += PAGE_SIZE) {
    const page: FindingPage = await next;
    // The database reads one page while the one before is worked on.
    next = askFor(start + PAGE_SIZE);
    await nextTurn();
    const rows = JSON.parse(page.rows) as FindingRow[];
    const evidence = page.evidence?.split('\n') ?? [];
    if (evidence.length !== rows.length) throw new Error("A finding's stored evidence is not one line of JSON.");
    const lines = new Map<number, number>();
    for (const [line, row] of rows.entries()) lines.set(row[0], line);
    const findings: PeriodFinding[] = [];
    for (const [place, id] of all.slice(start, start + PAGE_SIZE)) {
      const line = lines.get(id);
      if (line === undefined) continue;
      const host = hosts[place] as HostReference;
      findings.push(toFinding(rows[line] as FindingRow, evidence[line] as string, host, to.getTime(), waivers));
    }
    yield findings;
  }
}
