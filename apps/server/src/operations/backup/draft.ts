// A file is made in a private folder beside its place, and gets its name only when it is whole and on disk.
import { existsSync, rmSync } from 'node:fs';
import { link, mkdtemp, open, rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { codeOf } from '../../platform/errors.ts';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Gives `work` an empty private file. Its folder, with whatever SQLite adds, goes at the end or at a stop signal. */
export async function withDraft<Result>(directory: string, work: (draft: string) => Promise<Result>): Promise<Result> {
  const folder = await mkdtemp(join(directory, '.hierwatch-draft-'));
  function clear(): void {
    rmSync(folder, { recursive: true, force: true });
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
  }
  function stop(signal: NodeJS.Signals): void {
    clear();
    process.kill(process.pid, signal);
  }
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  try {
    const draft = join(folder, 'draft.db');
    await writeFile(draft, '', { mode: 0o600 });
    return await work(draft);
  } finally {
    clear();
  }
}

export async function sync(path: string): Promise<void> {
  const handle = await open(path, 'r');
  try {
    await handle.sync();
  } finally {
    await handle.close();
  }
}

/** Gives a file a name that must be new. It keeps its old name too, unless the filesystem has no hard links. */
export async function addName(file: string, name: string): Promise<void> {
  try {
    await link(file, name);
  } catch (error) {
    if (codeOf(error) === 'EEXIST' || existsSync(name)) throw new Error(`${name} has appeared meanwhile.`);
    await rename(file, name);
  }
}

export async function publish(draft: string, file: string, { replace }: { replace: boolean }): Promise<void> {
  await (replace ? rename : addName)(draft, file);
  await sync(dirname(file));
}
