// Typesetting takes a second or two, so it has a thread of its own, whose memory is freed when it ends.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { AuditReport } from '@hierwatch/contracts';
import { bundledScript, oneAtATime } from '../../../platform/threads.ts';

const WORKER_FILE = bundledScript('pdf-worker');

const queue = oneAtATime();
let latest: { sha256: string; pdf: Buffer } | undefined;

async function renderInWorker(script: string, report: AuditReport): Promise<Buffer> {
  if (latest?.sha256 === report.sha256) return latest.pdf;
  const worker = new Worker(script, { workerData: report, resourceLimits: { maxYoungGenerationSizeMb: 8 } });
  try {
    const [bytes] = (await once(worker, 'message')) as [Uint8Array];
    latest = { sha256: report.sha256, pdf: Buffer.from(bytes) };
    return latest.pdf;
  } finally {
    await worker.terminate();
  }
}

/** One at a time. The latest is kept, since each mail and each reader of a new report asks for the same one. */
export async function renderReportPdf(report: AuditReport): Promise<Buffer> {
  if (!WORKER_FILE) return (await import('./typeset.ts')).typesetReport(report);
  return queue(() => renderInWorker(WORKER_FILE, report));
}
