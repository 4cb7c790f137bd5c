// A PostgreSQL server of our own in a scratch folder. It needs no test runner, so benchmarks use it too.

import { execFile, spawn } from 'node:child_process';
import { randomBytes, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import pg from 'pg';

const DEBIAN_VERSIONS = '/usr/lib/postgresql';
const NOBODY = 65_534;
/** PostgreSQL refuses to run as root. */
const ACCOUNT = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : undefined;

/** The folder of initdb, postgres and pg_dump, if they are installed. The PATH chooses among several versions. */
export function findPostgres(): string | undefined {
  const versions = existsSync(DEBIAN_VERSIONS) ? readdirSync(DEBIAN_VERSIONS).sort((a, b) => +b - +a) : [];
  const folders = [
    ...(process.env.PATH ?? '').split(':'),
    ...versions.map((each) => join(DEBIAN_VERSIONS, each, 'bin')),
  ];
  const initdb = folders.map((folder) => join(folder, 'initdb')).find(existsSync);
  // The other programs lie beside the real one, and may have no link.
  return initdb && dirname(realpathSync(initdb));
}

export async function runSql(url: string, sql: string): Promise<pg.QueryResultRow[]> {
  const client = new pg.Client(url).on('error', () => undefined);
  await client.connect();
  try {
    return (await client.query(sql)).rows;
  } finally {
    await client.end();
  }
}

/** Where a cluster is, in a form that can pass between processes. */
export interface ClusterAddress {
  directory: string;
  port: number;
  password: string;
}

/** Through the socket, which takes no password. Only `hierwatch` is no superuser. */
export function socketUrl({ directory, port }: ClusterAddress, database = 'postgres', user = 'postgres'): string {
  return `postgres://${user}@${encodeURIComponent(directory)}:${port}/${database}`;
}

/** Makes a database that belongs to an ordinary user. `url` goes through TCP, with a password. */
export async function createDatabase(
  address: ClusterAddress,
  options = '',
): Promise<{ name: string; url: string; socketUrl: string; drop(): Promise<unknown> }> {
  const name = `scratch_${randomUUID().replaceAll('-', '')}`;
  await runSql(socketUrl(address), `CREATE DATABASE ${name} OWNER hierwatch STRATEGY file_copy ${options}`);
  return {
    name,
    url: `postgres://hierwatch:${encodeURIComponent(address.password)}@127.0.0.1:${address.port}/${name}`,
    socketUrl: socketUrl(address, name, 'hierwatch'),
    drop: () => runSql(socketUrl(address), `DROP DATABASE ${name} WITH (FORCE)`),
  };
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

export interface Cluster extends ClusterAddress {
  /** Ends PostgreSQL and keeps its data. SIGQUIT is a crash. */
  halt(signal?: 'SIGINT' | 'SIGQUIT'): Promise<void>;
  resume(settings?: Record<string, string>): Promise<void>;
  /** Ends it and removes its data. */
  stop(): Promise<void>;
}

export interface ClusterOptions {
  /** Whether commits reach the disk, as a benchmark needs. */
  durable?: boolean;
  settings?: Record<string, string>;
}

/** Its locale is one that does not order text by bytes, as on most real servers. */
export async function startCluster({ durable = false, settings = {} }: ClusterOptions = {}): Promise<Cluster> {
  const programs = findPostgres();
  if (!programs) throw new Error('PostgreSQL is not installed');
  const directory = mkdtempSync(join(tmpdir(), 'hierwatch-pg-'));
  if (ACCOUNT) chownSync(directory, ACCOUNT.uid, ACCOUNT.gid);
  const data = join(directory, 'data');
  const address = { directory, port: await freePort(), password: `p@/${randomBytes(12).toString('hex')}` };
  const asOwner = { ...ACCOUNT, cwd: directory, env: { PATH: process.env.PATH } };

  const locale = ['--encoding=UTF8', '--locale=C.UTF-8', '--locale-provider=icu', '--icu-locale=en-US'];
  await promisify(execFile)(join(programs, 'initdb'), ['--no-sync', '--username=postgres', ...locale, data], asOwner);
  writeFileSync(join(data, 'pg_hba.conf'), 'local all all trust\nhost all all 127.0.0.1/32 scram-sha-256\n');

  let halt: Cluster['halt'] = async () => undefined;

  async function resume(more: Record<string, string> = {}): Promise<void> {
    const hasty = durable ? {} : { fsync: 'off', full_page_writes: 'off', shared_buffers: '32MB' };
    const own = { listen_addresses: '127.0.0.1', port: address.port, unix_socket_directories: directory };
    const flags = Object.entries({ ...own, ...hasty, ...settings, ...more }).map(
      ([name, value]) => `--${name}=${value}`,
    );
    const child = spawn(join(programs as string, 'postgres'), ['-D', data, ...flags], asOwner);
    let log = '';
    child.stderr.on('data', (chunk) => (log = `${log}${chunk}`.slice(-2000)));
    const exited = once(child, 'exit');
    const abandon = (): boolean => child.kill('SIGQUIT');
    process.once('exit', abandon);
    halt = async (signal = 'SIGINT') => {
      process.off('exit', abandon);
      child.kill(signal);
      await exited;
    };
    while (!(await runSql(socketUrl(address), 'SELECT 1').catch(() => false))) {
      if (child.exitCode !== null || child.signalCode !== null) throw new Error(`PostgreSQL did not start:\n${log}`);
      await sleep(50);
    }
  }

  await resume();
  await runSql(socketUrl(address), `CREATE ROLE hierwatch LOGIN PASSWORD '${address.password}'`);
  return {
    ...address,
    resume,
    halt: (signal) => halt(signal),
    async stop(): Promise<void> {
      await halt('SIGQUIT');
      rmSync(directory, { recursive: true, force: true });
    },
  };
}
