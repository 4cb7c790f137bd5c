// Prisma's driver adapter for a pool of SQLite connections. Prisma has none for node:sqlite, and its others block the
// calling thread.
import type {
  SqlDriverAdapter,
  SqlDriverAdapterFactory,
  SqlQueryable,
  Transaction,
} from '@prisma/driver-adapter-utils';
import type { BeginMode } from './sqlite-connection.ts';
import type { Link } from './sqlite-link.ts';
import { toPrismaError } from './sqlite-values.ts';

const NAMES = { provider: 'sqlite', adapterName: 'hierwatch-sqlite' } as const;

function rethrow(error: unknown): never {
  throw toPrismaError(error);
}

function queryable(use: <Result>(work: (link: Link) => Promise<Result>) => Promise<Result>): SqlQueryable {
  return {
    ...NAMES,
    queryRaw: (query) => use((link) => link('query', query)).catch(rethrow),
    executeRaw: (query) => use((link) => link('execute', query)).catch(rethrow),
  };
}

/**
 * Gives each query or transaction to an idle connection, so that a slow one holds up no other. The last used is
 * preferred, so few ever start. The caller closes the links.
 */
export function sqliteAdapter(links: Link[], mode: BeginMode): SqlDriverAdapterFactory {
  const idle = [...links];
  const waiting: ((link: Link) => void)[] = [];
  const take = async (): Promise<Link> => idle.pop() ?? new Promise((resolve) => waiting.push(resolve));
  const giveBack = (link: Link): void => {
    const next = waiting.shift();
    if (next) next(link);
    else idle.push(link);
  };
  const use = async <Result>(work: (link: Link) => Promise<Result>): Promise<Result> => {
    const link = await take();
    return work(link).finally(() => giveBack(link));
  };

  async function startTransaction(): Promise<Transaction> {
    const link = await take();
    let ended: Promise<void> | undefined;
    const end = (how: 'commit' | 'rollback'): Promise<void> => {
      ended ??= link(how).finally(() => giveBack(link));
      return ended.catch(rethrow);
    };
    await link('begin', mode).catch((error) => {
      giveBack(link);
      rethrow(error);
    });
    return {
      ...queryable((work) => (ended ? Promise.reject(new Error('The transaction has ended.')) : work(link))),
      options: { usePhantomQuery: true },
      commit: () => end('commit'),
      rollback: () => end('rollback'),
    };
  }

  const adapter: SqlDriverAdapter = {
    ...queryable(use),
    executeScript: (script) => use((link) => link('executeScript', script)).catch(rethrow),
    startTransaction,
    dispose: async () => undefined,
  };
  return { ...NAMES, connect: async () => adapter };
}
