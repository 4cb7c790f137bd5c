// The entry point of a thread that holds one connection.
import { parentPort, workerData } from 'node:worker_threads';
import type { ConnectionSettings } from './sqlite-connection.ts';
import { type Answer, type Call, performer } from './sqlite-link.ts';

const perform = performer(workerData as ConnectionSettings);

function answer(call: Call): Answer {
  try {
    return { value: perform(call) };
  } catch (error) {
    // An error loses its own fields on the way between threads.
    return { failure: { ...(error as Error), message: (error as Error).message } };
  }
}

parentPort?.on('message', (call: Call) => parentPort?.postMessage(answer(call)));
