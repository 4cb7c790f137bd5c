// The entry point of the thread that composes one report.
import { once } from 'node:events';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { openReader } from '../db/database.ts';
import { isUnavailable } from '../db/unavailable.ts';
import { messageOf } from '../errors.ts';
import { systemClock } from '../time.ts';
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

async function compose({ address, silentAfterHours, commission }: ComposerData): Promise<Composed> {
  const database = await openReader(address);
  const context = { database, silentAfterHours, clock: systemClock };
  return composeReport(context, commission, store, signal).finally(database.close);
}

try {
  tell({ composed: await compose(workerData as ComposerData) });
} catch (error) {
  // A driver's error may hold what cannot pass between threads.
  const failure = Object.assign(new Error(messageOf(error)), { stack: (error as Error).stack });
  tell({ failure, unavailable: isUnavailable(error) });
}
