// The built server, as a process that can be killed and started again on the same database and port.
import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

const REPOSITORY = join(import.meta.dirname, '../..');
const SERVER = join(REPOSITORY, 'apps/server/bin/hierwatch-server.js');
const START_TIMEOUT_MS = 120_000;

// In a process of its own: a connection from this one would outlive the server, and spare the next its recovery.
const CHECK_SQLITE = `
  const connection = new (require('@photostructure/sqlite').DatabaseSync)(process.argv[1], { readOnly: true });
  const rows = (pragma) => connection.prepare('PRAGMA ' + pragma).all().map(Object.values);
  console.log([...rows('integrity_check'), ...rows('foreign_key_check')].join('\\n'));`;

export async function runNode(args: string[], env: NodeJS.ProcessEnv = {}): Promise<string> {
  const options = { cwd: REPOSITORY, env: { PATH: process.env.PATH, HIERWATCH_CONFIG: '/dev/null', ...env } };
  return (await promisify(execFile)(process.execPath, args, options)).stdout.trim();
}

export class FaultServer {
  url = '';
  log = '';
  private child?: ChildProcess;
  private viewerToken?: string;
  private readonly env: NodeJS.ProcessEnv;

  constructor(
    private readonly dataDirectory: string,
    private readonly databaseUrl?: string,
  ) {
    this.env = {
      HIERWATCH_CONFIG: '/dev/null',
      HIERWATCH_DATA_DIR: dataDirectory,
      HIERWATCH_DATABASE_URL: databaseUrl,
    };
  }

  get isRunning(): boolean {
    return this.child?.exitCode === null && this.child.signalCode === null;
  }

  createToken(role: string): Promise<string> {
    return runNode([SERVER, 'token', 'create', '--role', role], this.env);
  }

  /** Does not wait for it to listen. */
  launch(): void {
    const port = this.url ? new URL(this.url).port : '0';
    this.log = '';
    this.child = spawn(process.execPath, [SERVER, 'start', '--port', port], { env: this.env });
    for (const stream of [this.child.stdout, this.child.stderr]) {
      stream?.on('data', (chunk) => {
        this.log += chunk;
      });
    }
  }

  async start(): Promise<void> {
    this.viewerToken ??= await this.createToken('viewer');
    this.launch();
    const deadline = performance.now() + START_TIMEOUT_MS;
    while (this.isRunning && performance.now() < deadline) {
      const url = /Listening on (\S+)\n/.exec(this.log)?.[1];
      if (url) {
        this.url = url;
        return;
      }
      await sleep(10);
    }
    throw new Error(`The server did not start:\n${this.log}`);
  }

  async kill(): Promise<void> {
    if (!this.child || !this.isRunning) return;
    this.child.kill('SIGKILL');
    await once(this.child, 'exit');
  }

  async get<Answer>(path: string, token = this.viewerToken): Promise<Answer> {
    const headers = { authorization: `Bearer ${token}` };
    const response = await fetch(`${this.url}/api/v1/${path}`, { headers });
    if (!response.ok) throw new Error(`GET ${path} gave ${response.status}: ${await response.text()}`);
    return (await response.json()) as Answer;
  }

  async list<Item>(path: string, filters: Record<string, string> = {}): Promise<Item[]> {
    const all: Item[] = [];
    const query = new URLSearchParams({ ...filters, limit: '1000' });
    for (;;) {
      const { items, nextCursor } = await this.get<{ items: Item[]; nextCursor: string | null }>(`${path}?${query}`);
      all.push(...items);
      if (nextCursor === null) return all;
      query.set('cursor', nextCursor);
    }
  }

  /** Throws unless SQLite finds its file sound. PostgreSQL is a process of its own, which no fault here touches. */
  async checkIntegrity(): Promise<void> {
    if (this.databaseUrl) return;
    const verdict = await runNode(['--eval', CHECK_SQLITE, join(this.dataDirectory, 'hierwatch.db')]);
    if (verdict !== 'ok') throw new Error(`The database is damaged:\n${verdict}`);
  }
}
