// Connections to PostgreSQL that behave the same however it is configured, and are replaced when they fail.
import { userInfo } from 'node:os';
import pg from 'pg';
import { messageOf } from '../errors.ts';
import { MINUTE } from '../time.ts';
import { driverUrl } from './postgres-url.ts';
import { storableText } from './storable-text.ts';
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
type Callback<Value> = (error: unknown, value?: Value) => void;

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

function connectionError(error: unknown): ConnectionError {
  // A name with several addresses fails once for each.
  const first = error instanceof AggregateError ? error.errors[0] : error;
  return new ConnectionError(messageOf(first), { cause: error });
}

/** The driver's methods give a promise, unless they are given a callback. */
function answer<Value>(running: Promise<Value>, callback: Callback<Value> | undefined): never {
  return (callback ? void running.then((value) => callback(undefined, value), callback) : running) as never;
}

class Connection extends pg.Client {
  constructor(config?: pg.ClientConfig) {
    super(config);
    // The query under way fails too, or else the next. Unheard, this would end the process.
    this.on('error', () => undefined);
  }

  override connect(...[callback]: unknown[]): never {
    const connecting = super.connect().catch((error) => {
      // When it has no password to give, the driver leaves the socket open until PostgreSQL tires of it.
      this.connection.stream.destroy();
      throw error;
    });
    return answer(connecting, callback as Callback<unknown> | undefined);
  }

  override query(...[query, values, callback]: unknown[]): never {
    const config = (typeof query === 'string' ? { text: query, values } : query) as pg.QueryConfig;
    return answer(this.#run(config), callback as Callback<pg.QueryResult> | undefined);
  }

  async #run(config: pg.QueryConfig): Promise<pg.QueryResult> {
    const values = config.values?.map((value) => (typeof value === 'string' ? storableText(value) : value));
    const result = await super.query({ ...config, values }).catch((error) => {
      if (error instanceof pg.DatabaseError && !isUnavailableState(error.code)) throw error;
      // It may lead to what is now a standby, or to nothing. The pool drops one that has ended.
      void this.end();
      throw connectionError(error);
    });
    // After a failed statement, COMMIT rolls back and reports no error.
    if (config.text === 'COMMIT' && result.command !== 'COMMIT')
      throw new Error('PostgreSQL has rolled the transaction back');
    return result;
  }
}

class Pool extends pg.Pool {
  override connect(...[callback]: unknown[]): never {
    const connecting = super.connect().catch((error) => Promise.reject(connectionError(error)));
    return answer(connecting, callback as Callback<pg.PoolClient> | undefined);
  }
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

export function createPool(url: string, purpose: Purpose, timeouts: Timeouts): pg.Pool {
  const pool = new Pool({
    ...clientConfig(url),
    Client: Connection,
    max: CONNECTIONS[purpose],
    idleTimeoutMillis: 5 * MINUTE,
    connectionTimeoutMillis: timeouts.connect,
    // For when PostgreSQL cannot even say that it gave up.
    query_timeout: purpose === 'migrate' ? undefined : timeouts.statement + timeouts.connect,
    keepAlive: true,
    keepAliveInitialDelayMillis: timeouts.connect,
    onConnect: (client) => client.query(sessionSettings(purpose, timeouts)),
  });
  // An idle connection broke, and the pool has dropped it.
  return pool.on('error', () => undefined);
}

/** Names the database, without the password. */
export function describeDatabase(url: string): string {
  const { database, host, port, user } = new pg.Client(clientConfig(url));
  return `the PostgreSQL database ${database} at ${host}, port ${port}, as ${user}`;
}
