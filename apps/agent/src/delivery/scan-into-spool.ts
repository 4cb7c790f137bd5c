import { gzipSync } from 'node:zlib';
import type { ScanReport } from '@hierwatch/contracts';
import { counted } from '../output/wording.ts';
import { runScan, type ScanSettings } from '../run-scan.ts';
import { writeDurably } from './durable-file.ts';
import type { DeliverySettings } from './settings.ts';
import { Spool } from './spool.ts';
import { AgentState } from './state.ts';

/** Scans, after any scan that is under way, and stores the report until the server has it. */
export async function scanIntoSpool(
  settings: ScanSettings & DeliverySettings,
  { scanRequestId }: { scanRequestId?: string } = {},
): Promise<ScanReport> {
  const state = new AgentState(settings.stateDir);
  state.prepare();
  const release = await state.waitForLock('scan');
  try {
    const scanned = await runScan({ ...settings, withTmpfilesView: true });
    const sequence = state.takeSequence();
    const report = { ...scanned, sequence, scanRequestId };
    const gzipped = gzipSync(JSON.stringify(report));
    const dropped = new Spool(state, settings.spool).add(sequence, report.id, gzipped);
    if (dropped > 0)
      console.error(`The spool is full: ${counted(dropped, 'old report')} dropped without being delivered.`);
    writeDurably(state.lastReportPath, gzipped);
    return report;
  } finally {
    release();
  }
}
