// Prisma's libsql adapter converts values and errors. Its own client is replaced: that one blocks the calling thread,
// prepares each statement anew, opens a connection without the pragmas for each transaction, and begins it deferred.
import { PrismaLibSql } from '@prisma/adapter-libsql';
import type { SqlDriverAdapter, SqlDriverAdapterFactory, Transaction } from '@prisma/driver-adapter-utils';
import { deferred } from '../deferred.ts';
import type { Statement } from './sqlite-connection.ts';
import type { Link } from './sqlite-link.ts';

type Client = ReturnType<PrismaLibSql['createClient']>;
type Begin = 'IMMEDIATE' | 'DEFERRED';

/** It serves one query or transaction at a time. */
export class LinkedAdapter extends PrismaLibSql {
  readonly #link: Link;
  readonly #begin: Begin;

  constructor(link: Link, begin: Begin) {
    super({ url: 'file:unused' }, { timestampFormat: 'unixepoch-ms' });
    this.#link = link;
    this.#begin = begin;
  }

  override createClient(): Client {
    const link = this.#link;
    const execute = (statement: Statement): unknown => link('execute', statement);
    const transaction = async (): Promise<unknown> => {
      await link('begin', this.#begin);
      return { execute, commit: () => link('commit'), rollback: () => link('rollback') };
    };
    // Prisma does not wait for this close, so the link's owner closes it.
    return { execute, transaction, close: () => undefined } as unknown as Client;
  }
}

/** Gives each query to an idle member, so that a slow one holds up no other. The last used is preferred, so few ever start. */
export class AdapterPool implements SqlDriverAdapterFactory {
  readonly provider = 'sqlite';
  readonly adapterName = 'hierwatch-sqlite-pool';
  readonly #members: LinkedAdapter[];
  readonly #idle: SqlDriverAdapter[] = [];
  readonly #waiting: ((member: SqlDriverAdapter) => void)[] = [];

  constructor(members: LinkedAdapter[]) {
    this.#members = members;
  }

  async connect(): Promise<SqlDriverAdapter> {
    for (const member of this.#members) this.#idle.push(await member.connect());
    return {
      provider: this.provider,
      adapterName: this.adapterName,
      queryRaw: (query) => this.#use((member) => member.queryRaw(query)),
      executeRaw: (query) => this.#use((member) => member.executeRaw(query)),
      executeScript: (script) => this.#use((member) => member.executeScript(script)),
      startTransaction: () => this.#startTransaction(),
      dispose: async () => undefined,
    };
  }

  async #take(): Promise<SqlDriverAdapter> {
    return this.#idle.pop() ?? new Promise((resolve) => this.#waiting.push(resolve));
  }

  #giveBack(member: SqlDriverAdapter): void {
    const next = this.#waiting.shift();
    if (next) next(member);
    else this.#idle.push(member);
  }

  async #use<Result>(work: (member: SqlDriverAdapter) => Promise<Result>): Promise<Result> {
    const member = await this.#take();
    return work(member).finally(() => this.#giveBack(member));
  }

  /** A reader has transactions too: Prisma wraps one round a query that it has to split. */
  async #startTransaction(): Promise<Transaction> {
    const member = await this.#take();
    const transaction = await member.startTransaction().catch((error) => {
      this.#giveBack(member);
      throw error;
    });
    const { promise: ended, resolve: end } = deferred<void>();
    void ended.then(() => this.#giveBack(member));
    for (const name of ['commit', 'rollback'] as const) {
      const finish = transaction[name].bind(transaction);
      transaction[name] = () => finish().finally(end);
    }
    return transaction;
  }
}
