// The entry point of the thread that composes one report.
import { once } from 'node:events';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { openReader } from '../../platform/database/database.ts';
import { isUnavailable } from '../../platform/database/unavailable.ts';
import { messageOf } from '../../platform/errors.ts';
import { systemClock } from '../../platform/time.ts';
import { type Composed, composeReport } from './compose.ts';
import type { ComposerData, FromComposer, ToComposer } from './composer.ts';
import type { StoreChunks } from './document-writer.ts';

const port = parentPort as MessagePort;
const tell = (message: FromComposer): void => port.postMessage(message);
const stopping = new AbortController();
const { signal } = stopping;
port.on('message', (message: ToComposer) => message === 'stop' && stopping.abort());

const store: StoreChunks = async (chunks) => {
  signal.throwIfAborted();
  tell({ chunks });
  await once(port, 'message');
  signal.throwIfAborted();
};

async function compose({ address, silentAfterHours, request }: ComposerData): Promise<Composed> {
  const database = await openReader(address);
  const context = { database, silentAfterHours, clock: systemClock };
  return composeReport(context, request, store, signal).finally(database.close);
}

try {
  tell({ composed: await compose(workerData as ComposerData) });
} catch (error) {
  // A driver's error may hold what cannot pass between threads.
  const failure = Object.assign(new Error(messageOf(error)), { stack: (error as Error).stack });
  tell({ failure, unavailable: isUnavailable(error) });
}
