// Connections to PostgreSQL that behave the same however it is configured, and are replaced when they fail.

import { Socket } from 'node:net';
import { userInfo } from 'node:os';
import pg from 'pg';
import { messageOf } from '../errors.ts';
import { MINUTE } from '../time.ts';
import { driverUrl } from './postgres-url.ts';
import { ConnectionError, isUnavailableState } from './unavailable.ts';

/** In milliseconds. */
export interface Timeouts {
  /** For a connection, new or from the pool. */
  connect: number;
  /** With a server that holds the write lock and says nothing. PostgreSQL then ends its session. */
  stuck: number;
  /** For the write lock. */
  lock: number;
  statement: number;
}

export const TIMEOUTS: Timeouts = { connect: 10_000, stuck: 20_000, lock: 30_000, statement: 2 * MINUTE };

type Purpose = 'read' | 'report' | 'write' | 'migrate';

const CONNECTIONS: Record<Purpose, number> = { read: 8, report: 3, write: 1, migrate: 1 };

function sessionSettings(purpose: Purpose, { stuck, lock, statement }: Timeouts): string {
  const settings = {
    // Prisma reads times in this form only.
    DateStyle: 'ISO',
    TimeZone: 'UTC',
    // At a stricter level a write would not see what was committed while it waited for the lock.
    default_transaction_isolation: 'read committed',
    default_transaction_read_only: purpose === 'read' || purpose === 'report',
    // Compiling takes longer than any of these queries.
    jit: false,
    idle_in_transaction_session_timeout: stuck,
    // For a server that gets stuck while it is being sent rows.
    tcp_user_timeout: stuck,
    lock_timeout: purpose === 'migrate' ? 0 : lock,
    statement_timeout: purpose === 'migrate' ? 0 : statement,
  };
  return [
    ...Object.entries(settings).map(([name, value]) => `SET ${name} = '${value}'`),
    // Every other value waits for the disk, and some for a standby too.
    `SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'`,
  ].join('; ');
}

function accountName(): string | undefined {
  try {
    return userInfo().username;
  } catch {
    // A container may run under a number that has no name.
    return undefined;
  }
}

function clientConfig(url: string): pg.ClientConfig {
  // As psql does. The driver goes by $USER, which still says root once the packaged command has dropped that.
  pg.defaults.user = accountName();
  return { connectionString: driverUrl(url), fallback_application_name: 'hierwatch-server' };
}

export function createPool(url: string, purpose: Purpose, timeouts: Timeouts, signal?: AbortSignal): pg.Pool {
  const pool = new pg.Pool({
    ...clientConfig(url),
    max: CONNECTIONS[purpose],
    idleTimeoutMillis: 5 * MINUTE,
    connectionTimeoutMillis: timeouts.connect,
    stream: () => new Socket({ signal }),
    keepAlive: true,
    keepAliveInitialDelayMillis: timeouts.connect,
    onConnect: (client) => client.query(sessionSettings(purpose, timeouts)),
  });
  // An idle connection broke, and the pool has dropped it.
  pool.on('error', () => undefined);
  pool.on('connect', (client) => {
    // The query under way fails too, or else the next. Unheard, this would end the process.
    client.on('error', () => undefined);
    // It may lead to what is now a standby. The pool drops one that has ended.
    client.connection.on('errorMessage', ({ code }) => isUnavailableState(code) && setImmediate(() => client.end()));
    client.connection.stream.on('timeout', () => client.connection.stream.destroy());
  });
  // A connection that goes silent while it is in use is given up.
  const silence = purpose === 'migrate' ? 0 : timeouts.statement + timeouts.connect;
  pool.on('acquire', ({ connection }) => (connection.stream as Socket).setTimeout(silence));
  return pool.on('release', (_error, { connection }) => (connection.stream as Socket).setTimeout(0));
}

/** Runs work with a pool of one connection, whose statements may take as long as they need. */
export async function withUntimedPool<Result>(
  url: string,
  timeouts: Timeouts,
  work: (pool: pg.Pool) => Promise<Result>,
): Promise<Result> {
  const sockets = new AbortController();
  const pool = createPool(url, 'migrate', timeouts, sockets.signal);
  try {
    return await work(pool);
  } catch (cause) {
    if (!messageOf(cause).includes('client password must be a')) throw cause;
    throw new ConnectionError('it asks for a password, and none was given.', { cause });
  } finally {
    await pool.end();
    // When it has no password to give, the driver leaves its socket open until PostgreSQL tires of it.
    sockets.abort();
  }
}

/** Names the database, without the password. */
export function describeDatabase(url: string): string {
  const { database, host, port, user } = new pg.Client(clientConfig(url));
  return `the PostgreSQL database ${database} at ${host}, port ${port}, as ${user}`;
}
