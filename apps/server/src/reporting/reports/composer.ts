// A large report is many seconds of work and a gigabyte of garbage, so the built server composes it in a thread with
// its own connection and heap. Only the compressed chunks come back, to be written in turn with everything else.
import { on } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { ReaderAddress } from '../../platform/database/database.ts';
import { ConnectionError } from '../../platform/database/unavailable.ts';
import { bundledScript, oneAtATime } from '../../platform/threads.ts';
import type { HistoryContext } from '../../views/overview/past.ts';
import { type Composed, composeReport, type ReportRequest } from './compose.ts';
import type { StoreChunks } from './document-writer.ts';
import { type Chunk, insertChunks } from './statements.ts';

export interface ComposerData {
  address: ReaderAddress;
  silentAfterHours: number;
  request: ReportRequest;
}

export type ToComposer = 'stored' | 'stop';
/** After either of the last two, it has closed its connection. */
export type FromComposer = { chunks: Chunk[] } | { composed: Composed } | { failure: Error; unavailable: boolean };

const SCRIPT = bundledScript('report-thread');
const queue = oneAtATime();

async function composeInThread(
  script: string,
  workerData: ComposerData,
  store: StoreChunks,
  signal: AbortSignal | undefined,
): Promise<Composed> {
  signal?.throwIfAborted();
  const worker = new Worker(script, { workerData, resourceLimits: { maxYoungGenerationSizeMb: 12 } });
  const tell = (message: ToComposer): void => worker.postMessage(message);
  // It is asked to stop, since SQLite's driver is not safe to end in the middle of a call.
  let stoppedFor: unknown;
  const stop = (reason: unknown): void => {
    stoppedFor ??= reason;
    tell('stop');
  };
  const onAbort = (): void => stop(signal?.reason);
  signal?.addEventListener('abort', onAbort);
  try {
    for await (const [message] of on(worker, 'message', { close: ['exit'] }) as AsyncIterable<[FromComposer]>) {
      if ('chunks' in message) await store(message.chunks).then(() => tell('stored'), stop);
      else if (stoppedFor) throw stoppedFor;
      else if ('composed' in message) return message.composed;
      else if (message.unavailable) throw new ConnectionError(message.failure.message, { cause: message.failure });
      else throw message.failure;
    }
    throw new Error("The report's thread ended without an answer.");
  } finally {
    signal?.removeEventListener('abort', onAbort);
    await worker.terminate();
  }
}

/** Stores the report's JSON. Threads take turns, so that many orders need no more memory than one. */
export function storeDocument(
  context: HistoryContext,
  request: ReportRequest,
  signal?: AbortSignal,
): Promise<Composed> {
  const { database, silentAfterHours } = context;
  const store: StoreChunks = (chunks) => database.write((queries) => insertChunks(queries, request.heading.id, chunks));
  if (!SCRIPT) return composeReport(context, request, store, signal);
  const data = { address: database.address, silentAfterHours, request };
  return queue(() => composeInThread(SCRIPT, data, store, signal));
}
