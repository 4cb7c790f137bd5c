import { gzipSync } from 'node:zlib';
import type { ScanReport } from '@hierwatch/contracts';
import { counted } from '../output/wording.ts';
import { runScan, type ScanSettings } from '../run-scan.ts';
import { WriteError, writeDurably } from './durable-file.ts';
import type { DeliverySettings } from './settings.ts';
import { Spool } from './spool.ts';
import { AgentState } from './state.ts';

interface Options {
  scanRequestId?: string;
  /** Told of what could not be written, when the report is safe nevertheless. */
  onUnsaved?: (warning: string) => void;
}

function pack(report: ScanReport): Buffer {
  return gzipSync(JSON.stringify(report));
}

/** A host with a full disk should not fall silent. Gives the warning, or throws if the report is lost. */
async function deliverUnsaved(settings: DeliverySettings, report: ScanReport, failure: Error): Promise<string> {
  const { Courier } = await import('./courier.ts');
  try {
    await new Courier(settings).deliverUnspooled(report.id, pack(report));
  } catch (cause) {
    throw new Error(`${failure.message} Nor could the report be delivered at once. ${(cause as Error).message}`);
  }
  return `${failure.message} The report was delivered without being saved.`;
}

/** Scans, after any scan that is under way, and stores the report until the server has it. */
export async function scanIntoSpool(
  settings: ScanSettings & DeliverySettings,
  { scanRequestId, onUnsaved = console.error }: Options = {},
): Promise<ScanReport> {
  const state = new AgentState(settings.stateDir);
  const spool = new Spool(state, settings.spool);
  state.prepare();
  const release = await state.waitForLock('scan');
  try {
    const report: ScanReport = { ...(await runScan({ ...settings, withTmpfilesView: true })), scanRequestId };
    let gzipped: Buffer;
    try {
      // A report whose number cannot be stored goes without one, and the server orders it by its time.
      report.sequence = state.takeSequence();
      gzipped = pack(report);
      const dropped = spool.add(report.sequence, report.id, gzipped);
      if (dropped > 0)
        console.error(`The spool is full: ${counted(dropped, 'old report')} dropped without being delivered.`);
    } catch (error) {
      if (!(error instanceof WriteError)) throw error;
      const isSpooled = spool.waiting().some(({ id }) => id === report.id);
      onUnsaved(isSpooled ? error.message : await deliverUnsaved(settings, report, error));
      return report;
    }
    try {
      writeDurably(state.lastReportPath, gzipped);
    } catch (error) {
      onUnsaved((error as Error).message);
    }
    return report;
  } finally {
    release();
  }
}
