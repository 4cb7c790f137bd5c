import { gzipSync } from 'node:zlib';
import type { ScanReport } from '@hierwatch/contracts';
import { counted } from '../output/wording.ts';
import { loadCurrentPolicies } from '../policy/load.ts';
import { runScan, type ScanSettings } from '../run-scan.ts';
import { WriteError, writeDurably } from './durable-file.ts';
import type { DeliverySettings } from './settings.ts';
import { Spool } from './spool.ts';
import { AgentState } from './state.ts';

interface Options {
  scanRequestId?: string;
  /** Called with a warning when a file could not be written, but the report was still spooled or delivered. */
  onUnsaved?: (warning: string) => void;
}

function pack(report: ScanReport): Buffer {
  return gzipSync(JSON.stringify(report));
}

/** Sends the report directly when the disk is full. Returns a warning, or throws if delivery fails too. */
async function deliverUnsaved(settings: DeliverySettings, report: ScanReport, failure: Error): Promise<string> {
  const { ServerClient } = await import('./server-client.ts');
  try {
    await new ServerClient(settings).deliverUnspooled(report.id, pack(report));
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
    const policies = await loadCurrentPolicies(settings, console.error);
    const report: ScanReport = { ...(await runScan({ ...settings, withTmpfilesView: true }, policies)), scanRequestId };
    let gzipped: Buffer;
    try {
      // If the sequence number cannot be stored, the report is sent without one, and the server orders it by time.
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
