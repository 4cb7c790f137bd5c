// Reaches a connection on this thread or on one of its own.
import { AnsweringThread } from '../threads.ts';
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

/** Opens the connection at the first call. */
export function performer(settings: ConnectionSettings): (call: Call) => unknown {
  let connection: SqliteConnection | undefined;
  return ({ method, argument }) => {
    connection ??= new SqliteConnection(settings);
    return connection[method](argument as never);
  };
}

export function directLink(settings: ConnectionSettings): Link {
  const perform = performer(settings);
  return async (method, ...[argument]) => perform({ method, argument }) as never;
}

export function threadLink(settings: ConnectionSettings, script: string): Link {
  const thread = new AnsweringThread<Call, Answer>(script, settings);
  return async (method, ...[argument]) => {
    if (method === 'close' && !thread.started) return undefined as never;
    const { value, failure } = await thread.ask({ method, argument });
    if (method === 'close') await thread.stop();
    if (failure) throw Object.assign(new Error(failure.message), failure);
    return value as never;
  };
}
