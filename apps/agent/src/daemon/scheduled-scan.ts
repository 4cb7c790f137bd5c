// The entry point of the process in which the daemon runs one scan.
import { dieWithParent, takeIdlePriority } from '@hierwatch/linux';
import { scanIntoSpool } from '../delivery/scan-into-spool.ts';
import { Spool } from '../delivery/spool.ts';
import { AgentState } from '../delivery/state.ts';
import { messageOf } from './log.ts';
import type { ScanJob, ScanOutcome } from './scan-process.ts';
import { lastReportFileId } from './scan-record.ts';
import { summarise } from './scan-summary.ts';

async function runJob({ settings, scanRequestId }: ScanJob): Promise<ScanOutcome> {
  try {
    const refusedCalls = settings.scanPriority === 'normal' ? [] : takeIdlePriority();
    const state = new AgentState(settings.stateDir);
    const spool = new Spool(state, settings.spool);
    const droppedBefore = spool.counts().dropped;
    let unsaved: string | undefined;
    const onUnsaved = (warning: string): void => {
      unsaved = warning;
    };
    const report = await scanIntoSpool(settings, { scanRequestId, onUnsaved });
    const dropped = spool.counts().dropped > droppedBefore;
    return { summary: summarise(report), reportStamp: lastReportFileId(state), dropped, refusedCalls, unsaved };
  } catch (error) {
    return { problem: messageOf(error) };
  }
}

dieWithParent();
// `systemctl kill -s HUP` signals every process of the unit.
process.on('SIGHUP', () => {});
process.once('message', async (job: ScanJob) => {
  // The daemon may have died before the kernel was asked to watch it.
  if (process.ppid !== job.daemonPid) process.exit(1);
  process.send?.(await runJob(job), () => process.exit(0));
});
