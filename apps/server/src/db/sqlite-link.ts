// Reaches a connection on this thread or on one of its own.
import { Worker } from 'node:worker_threads';
import { type ConnectionSettings, SqliteConnection } from './sqlite-connection.ts';

type Method = keyof SqliteConnection;

export interface Call {
  method: Method;
  argument?: unknown;
}

export interface Answer {
  value?: unknown;
  failure?: { message: string };
}

export type Link = <Name extends Method>(
  method: Name,
  ...argument: Parameters<SqliteConnection[Name]>
) => Promise<ReturnType<SqliteConnection[Name]>>;

export function perform(connection: SqliteConnection, { method, argument }: Call): unknown {
  return connection[method](argument as never);
}

export function directLink(settings: ConnectionSettings): Link {
  let connection: SqliteConnection | undefined;
  return async (method, ...[argument]) => {
    connection ??= new SqliteConnection(settings);
    return perform(connection, { method, argument }) as never;
  };
}

/** The thread starts with the first call. Its death is not caught: the process ends, as if the fault were its own. */
export function threadLink(settings: ConnectionSettings, script: string): Link {
  const waiting: ((answer: Answer) => void)[] = [];
  let worker: Worker | undefined;

  function start(): Worker {
    // Little here lives long, and the default would cost each thread 32 MB.
    const started = new Worker(script, { workerData: settings, resourceLimits: { maxYoungGenerationSizeMb: 3 } });
    return started.on('message', (answer: Answer) => {
      waiting.shift()?.(answer);
      if (waiting.length === 0) started.unref();
    });
  }

  return async (method, ...[argument]) => {
    if (method === 'close' && !worker) return undefined as never;
    worker ??= start();
    worker.postMessage({ method, argument } satisfies Call);
    worker.ref();
    const { value, failure } = await new Promise<Answer>((resolve) => waiting.push(resolve));
    if (method === 'close') await worker.terminate();
    if (failure) throw Object.assign(new Error(failure.message), failure);
    return value as never;
  };
}
