import { pathToFileURL } from 'node:url';
import { PrismaLibSql } from '@prisma/adapter-libsql';
import { PrismaClient } from '../generated/prisma/client.ts';

/** How long to wait while another process, such as an admin command, writes. */
export const BUSY_TIMEOUT_MS = 30_000;

type Purpose = 'read' | 'write';
type Client = ReturnType<PrismaLibSql['createClient']>;
type Transaction = Awaited<ReturnType<Client['transaction']>>;

/**
 * The stock client gives its connection away to each transaction and opens another, which loses the pragmas and leaks
 * descriptors until garbage collection. It also begins deferred, and a deferred transaction that reads and then writes
 * fails at once if another process wrote in between. The adapter locks its client during a transaction, so one
 * connection can serve them all.
 */
class OneConnectionAdapter extends PrismaLibSql {
  private readonly begin: string;

  constructor(file: string, purpose: Purpose) {
    super({ url: pathToFileURL(file).href }, { timestampFormat: 'unixepoch-ms' });
    // A reader has transactions too: Prisma wraps one round a query that it has to split.
    this.begin = purpose === 'write' ? 'BEGIN IMMEDIATE' : 'BEGIN DEFERRED';
  }

  override createClient(config: Parameters<PrismaLibSql['createClient']>[0]): Client {
    const client = super.createClient(config);
    // executeMultiple ends by rolling back whatever transaction is still open, as one is after a failed COMMIT.
    const transaction: Pick<Transaction, 'execute' | 'commit' | 'rollback'> = {
      execute: (statement) => client.execute(statement),
      commit: () => client.executeMultiple('COMMIT'),
      rollback: () => client.executeMultiple('ROLLBACK'),
    };
    client.transaction = async () => {
      await client.execute(this.begin);
      return transaction as Transaction;
    };
    return client;
  }
}

export async function connect(file: string, purpose: Purpose): Promise<PrismaClient> {
  const client = new PrismaClient({ adapter: new OneConnectionAdapter(file, purpose), errorFormat: 'minimal' });
  const pragmas = purpose === 'write' ? ['synchronous = FULL', 'foreign_keys = ON'] : ['query_only = ON'];
  for (const pragma of [`busy_timeout = ${BUSY_TIMEOUT_MS}`, ...pragmas]) {
    await client.$queryRawUnsafe(`PRAGMA ${pragma}`);
  }
  return client;
}

/** Moves the log into the main file, so that a stopped server's database is whole in that one file. */
export async function checkpoint(client: PrismaClient): Promise<void> {
  await client.$queryRaw`PRAGMA wal_checkpoint(PASSIVE)`;
}
