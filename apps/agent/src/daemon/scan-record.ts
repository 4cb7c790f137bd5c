// What the daemon remembers of its scans across a restart.
import { readFileSync, statSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { z } from 'zod';
import type { AgentState } from '../delivery/state.ts';
import { type ScanSummary, scanSummarySchema, summarise } from './scan-summary.ts';

const recordSchema = z.object({
  /** The enrolment under which the last report was made. */
  hostId: z.string().optional(),
  /** The id of the last "scan now" request for which a report was made. */
  requestId: z.string().optional(),
  summary: scanSummarySchema.optional(),
  /** The inode, size and mtime of the report file that `summary` describes. A manual `report` changes them. */
  reportStamp: z.string().optional(),
  /** Why the last scan failed. */
  problem: z.string().optional(),
});
export type ScanRecord = z.infer<typeof recordSchema>;

const RECORD_FILE = 'schedule.json';

/** A missing or damaged record reads as empty. The only effect is that the next scan runs early. */
export function readScanRecord(state: AgentState): ScanRecord {
  return state.readOptional(RECORD_FILE, recordSchema) ?? {};
}

export function writeScanRecord(state: AgentState, record: ScanRecord): void {
  state.write(RECORD_FILE, record);
}

export function lastReportFileId(state: AgentState): string | undefined {
  const stat = statSync(state.lastReportPath, { throwIfNoEntry: false });
  return stat && `${stat.ino}-${stat.size}-${stat.mtimeMs}`;
}

/** Brings the record's summary up to date. The report may be large, so it is read only if the file has changed. */
export function lastScanOf(state: AgentState, record: ScanRecord): ScanSummary | undefined {
  try {
    const stamp = lastReportFileId(state);
    if (stamp !== undefined && stamp !== record.reportStamp) {
      record.reportStamp = stamp;
      record.summary = summarise(JSON.parse(gunzipSync(readFileSync(state.lastReportPath)).toString()));
    }
  } catch {
    // The next scan replaces a damaged report.
  }
  return record.summary;
}
