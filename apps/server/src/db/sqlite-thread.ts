// The entry point of a thread that holds one connection.
import { parentPort, workerData } from 'node:worker_threads';
import { type ConnectionSettings, SqliteConnection } from './sqlite-connection.ts';
import { type Answer, type Call, perform } from './sqlite-link.ts';

let connection: SqliteConnection | undefined;

function answer(call: Call): Answer {
  try {
    connection ??= new SqliteConnection(workerData as ConnectionSettings);
    return { value: perform(connection, call) };
  } catch (error) {
    // An error loses its own fields on the way between threads.
    return { failure: { ...(error as Error), message: (error as Error).message } };
  }
}

parentPort?.on('message', (call: Call) => parentPort?.postMessage(answer(call)));
