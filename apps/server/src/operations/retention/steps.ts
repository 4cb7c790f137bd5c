// Pruning goes in small transactions, each of which leaves the database whole.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Database, Queries } from '../../platform/database/database.ts';

export const ROWS_PER_STEP = 250;
const HOSTS_PER_STEP = 50;
/** Another process that waits for the write lock needs a moment to get it. */
const PAUSE_MS = 10;

export interface Run {
  database: Database;
  signal?: AbortSignal | undefined;
}

export async function step<Result>(run: Run, work: (queries: Queries) => Promise<Result>): Promise<Result> {
  run.signal?.throwIfAborted();
  const result = await run.database.write(work);
  await sleep(PAUSE_MS);
  return result;
}

/** Deletes what `find` gives until it gives nothing. It takes the lock only when there is work, and then looks again. */
export async function deleteAll<Key>(
  run: Run,
  find: (queries: Queries) => Promise<Key[]>,
  remove: (queries: Queries, keys: Key[]) => Promise<unknown>,
): Promise<number> {
  let total = 0;
  let count = (await find(run.database.read)).length > 0 ? ROWS_PER_STEP : 0;
  while (count >= ROWS_PER_STEP) {
    count = await step(run, async (queries) => {
      const keys = await find(queries);
      if (keys.length > 0) await remove(queries, keys);
      return keys.length;
    });
    total += count;
  }
  return total;
}

/** The ids of all hosts, retired ones too, a few at a time. */
export async function* hostBatches({ database, signal }: Run): AsyncGenerator<string[]> {
  for (let last: string | undefined = ''; last !== undefined; ) {
    signal?.throwIfAborted();
    const hosts: { id: string }[] = await database.read.host.findMany({
      where: { id: { gt: last } },
      select: { id: true },
      orderBy: { id: 'asc' },
      take: HOSTS_PER_STEP,
    });
    if (hosts.length > 0) yield hosts.map(({ id }) => id);
    last = hosts.at(-1)?.id;
  }
}
