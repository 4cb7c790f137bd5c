import type { Resolution, Severity, TrackedFinding } from '@hierwatch/contracts';
import type { Queries } from '../../platform/database/database.ts';
import { readingAhead } from './background.ts';
import type { Subject } from './fleet.ts';
import type { Period } from './period.ts';
import { mostBytesOf, ReusedBuffer } from './reused-buffer.ts';
import { type FindingRow, readFindingPage } from './statements.ts';
import type { CountedWaiver } from './waivers.ts';

/** Longer pages make strings that only a full collection frees. */
const PAGE_SIZE = 200;
const NEWLINE = 10;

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
  /** The stored JSON without its outer braces. A later page overwrites it. */
  evidence: Buffer;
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
  evidence: Buffer,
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

/** Gives the findings as they stood at the period's end. `wanted` names each one's host by its place in `hosts`. */
type FindingReader = (hosts: Subject[], wanted: [place: number, id: number][]) => AsyncGenerator<PeriodFinding[]>;

interface Page {
  rows: string;
  evidence: Buffer;
}

/** Where each line starts, and where one more would. */
function lineStarts(text: Buffer): number[] {
  const starts = [0];
  for (let at = text.indexOf(NEWLINE); at >= 0; at = text.indexOf(NEWLINE, at + 1)) starts.push(at + 1);
  if (text.length > 0) starts.push(text.length + 1);
  return starts;
}

export function findingReader(queries: Queries, { to }: Period, waivers: Map<string, CountedWaiver>): FindingReader {
  // One for the page that is worked on, and one for the page that is read meanwhile.
  const buffers = [new ReusedBuffer(), new ReusedBuffer()] as [ReusedBuffer, ReusedBuffer];

  async function readPage(wanted: [number, number][]): Promise<Page> {
    const { rows, evidence } = await readFindingPage(
      queries,
      wanted.map(([, id]) => id),
      to,
    );
    buffers.reverse();
    const buffer = buffers[0].take(mostBytesOf(evidence ?? ''));
    return { rows, evidence: buffer.subarray(0, buffer.write(evidence ?? '')) };
  }

  return async function* (hosts, wanted) {
    for await (const [slice, page] of readingAhead(wanted, PAGE_SIZE, readPage)) {
      const rows = JSON.parse(page.rows) as FindingRow[];
      const starts = lineStarts(page.evidence);
      if (starts.length !== rows.length + 1) throw new Error("A finding's stored evidence is not one line of JSON.");
      const lines = new Map<number, number>();
      for (let line = 0; line < rows.length; line += 1) lines.set((rows[line] as FindingRow)[0], line);
      const findings: PeriodFinding[] = [];
      for (const [place, id] of slice) {
        const line = lines.get(id);
        if (line === undefined) continue;
        const fields = page.evidence.subarray((starts[line] as number) + 1, (starts[line + 1] as number) - 2);
        findings.push(toFinding(rows[line] as FindingRow, fields, hosts[place] as Subject, to.getTime(), waivers));
      }
      yield findings;
    }
  };
}
