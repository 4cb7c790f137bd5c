// What the daemon remembers of its scans across a restart.
import { readFileSync, statSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { z } from 'zod';
import type { AgentState } from '../delivery/state.ts';
import { type ScanSummary, scanSummarySchema, summarise } from './scan-summary.ts';

const recordSchema = z.object({
  /** The enrolment under which the last report was made. */
  hostId: z.string().optional(),
  /** The server's last "scan now" that has its report. */
  requestId: z.string().optional(),
  summary: scanSummarySchema.optional(),
  /** Tells whether the last report is still the one summed up, or `report` has made a newer one. */
  reportStamp: z.string().optional(),
  /** Why the last scan gave no report. */
  problem: z.string().optional(),
});
export type ScanRecord = z.infer<typeof recordSchema>;

const RECORD_FILE = 'schedule.json';

/** A lost or damaged record costs one early scan, and nothing else. */
export function readScanRecord(state: AgentState): ScanRecord {
  return state.readNote(RECORD_FILE, recordSchema) ?? {};
}

export function writeScanRecord(state: AgentState, record: ScanRecord): void {
  state.write(RECORD_FILE, record);
}

export function lastReportStamp(state: AgentState): string | undefined {
  const stat = statSync(state.lastReportPath, { throwIfNoEntry: false });
  return stat && `${stat.ino}-${stat.size}-${stat.mtimeMs}`;
}

/** Brings the record's summary up to date. The report, which may be large, is opened only if it is another's. */
export function lastScanOf(state: AgentState, record: ScanRecord): ScanSummary | undefined {
  try {
    const stamp = lastReportStamp(state);
    if (stamp !== undefined && stamp !== record.reportStamp) {
      record.reportStamp = stamp;
      record.summary = summarise(JSON.parse(gunzipSync(readFileSync(state.lastReportPath)).toString()));
    }
  } catch {
    // The next scan replaces a damaged report.
  }
  return record.summary;
}
