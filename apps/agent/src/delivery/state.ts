import { accessSync, constants, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { tryLockFile } from '@hierwatch/linux';
import { z } from 'zod';
import { describeError, hasErrorCode } from '../errors.ts';
import { defaultStateDirectory } from '../user-directories.ts';
import { writeDurably } from './durable-file.ts';

const identitySchema = z.object({
  server: z.string(),
  hostId: z.string(),
  hostKey: z.string(),
  /** The connection settings used at enrolment: CA certificates as PEM text, and whether plain HTTP is allowed. */
  ca: z.string().optional(),
  allowHttp: z.boolean().optional(),
  /** Whether the host consented to the server's policies when it enrolled. */
  acceptPolicy: z.boolean().optional(),
});
const formatSchema = z.object({ format: z.number().optional() });
const sequenceSchema = z.object({ sequence: z.number().int() });

export type Identity = z.infer<typeof identitySchema>;

/** The state directory's format version. Raise it when an earlier release would misread the files. */
const FORMAT = 1;
const IDENTITY_FILE = 'identity.json';
const SEQUENCE_FILE = 'sequence.json';
const PROBE_FILE = 'probe.json';
const LOCK_POLL_MS = 200;

function requireStateDirectory(): string {
  const directory = defaultStateDirectory();
  if (directory === undefined) throw new Error('This user has no home directory that it can enter. Give --state-dir.');
  return directory;
}

/** What the agent keeps between runs. */
export class AgentState {
  constructor(readonly directory: string = requireStateDirectory()) {}

  get lastReportPath(): string {
    return join(this.directory, 'last-report.json.gz');
  }

  prepare(): void {
    try {
      mkdirSync(this.directory, { recursive: true, mode: 0o700 });
      accessSync(this.directory, constants.W_OK);
    } catch (cause) {
      throw new Error(`Cannot write to the state directory ${this.directory}: ${describeError(cause)}.`, { cause });
    }
  }

  /** Throws unless an identity with this much text in it would fit on the disk. */
  requireDiskSpace(length: number): void {
    this.write(PROBE_FILE, { padding: ' '.repeat(length) });
    rmSync(join(this.directory, PROBE_FILE));
  }

  /** Returns the function that releases the lock, or undefined if another process holds it. */
  tryLock(name: string): (() => void) | undefined {
    return tryLockFile(join(this.directory, `${name}.lock`));
  }

  async waitForLock(name: string, signal?: AbortSignal): Promise<() => void> {
    for (;;) {
      const release = this.tryLock(name);
      if (release) return release;
      await sleep(LOCK_POLL_MS, undefined, { signal });
    }
  }

  readIdentity(): Identity | undefined {
    if ((this.read(IDENTITY_FILE, formatSchema)?.format ?? FORMAT) > FORMAT) {
      throw new Error(`A newer release of Hierwatch has changed ${this.directory}. Upgrade the agent.`);
    }
    return this.read(IDENTITY_FILE, identitySchema);
  }

  writeIdentity(identity: Identity): void {
    this.write(IDENTITY_FILE, { format: FORMAT, ...identity });
  }

  /** The number of the next report. It is stored before it is used, so that none is used twice. */
  takeSequence(): number {
    const sequence = (this.read(SEQUENCE_FILE, sequenceSchema)?.sequence ?? 0) + 1;
    this.write(SEQUENCE_FILE, { sequence });
    return sequence;
  }

  /** Reads a file that the agent can do without. Returns undefined if it is absent, unreadable or damaged. */
  readOptional<Content>(name: string, schema: z.ZodType<Content>): Content | undefined {
    try {
      return this.read(name, schema);
    } catch {
      return undefined;
    }
  }

  private read<Content>(name: string, schema: z.ZodType<Content>): Content | undefined {
    const path = join(this.directory, name);
    let text: string;
    try {
      text = readFileSync(path, 'utf8');
    } catch (cause) {
      if (hasErrorCode(cause, 'ENOENT')) return undefined;
      throw new Error(`Cannot read ${path}: ${describeError(cause)}.`, { cause });
    }
    try {
      return schema.parse(JSON.parse(text));
    } catch {
      // The parser's own message would quote the key.
      throw new Error(`${path} is damaged. Restore it, or remove it and run \`hierwatch-agent enrol --force\`.`);
    }
  }

  write(name: string, content: object): void {
    writeDurably(join(this.directory, name), `${JSON.stringify(content, null, 2)}\n`);
  }
}
