import { parentPort, workerData } from 'node:worker_threads';
import type { AuditReport } from '@hierwatch/contracts';
import { typesetReport } from './typeset.ts';

parentPort?.postMessage(await typesetReport(workerData as AuditReport));
