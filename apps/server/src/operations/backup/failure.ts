import { getSystemErrorMap } from 'node:util';
import { SQLITE, sqliteCodeOf } from '../../platform/database/sqlite-driver.ts';
import { codeOf, messageOf } from '../../platform/errors.ts';

function causeOf(error: unknown): string {
  const code = String(codeOf(error));
  if (sqliteCodeOf(error) === SQLITE.full || code === 'ENOSPC') return 'the disk is full.';
  const { errno, path } = error as NodeJS.ErrnoException;
  const words = errno === undefined ? undefined : getSystemErrorMap().get(errno)?.[1];
  if (!words || !path) return messageOf(error);
  // The draft's folder means nothing to the user, but the one that it lies in does.
  const place = path.replace(/\/?\.hierwatch-draft-.*/, '') || '/';
  // The packaged command gives up root, which is easily forgotten.
  return `${place}: ${words}${code === 'EACCES' ? ` for user id ${process.getuid?.()}` : ''}.`;
}

/** Runs `work`, and says of a failure what could not be done and why. */
export async function attempt<Result>(task: string, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw new Error(`cannot ${task}: ${causeOf(error)}`, { cause: error });
  }
}
