// Finds the XDG directories of a user other than root. After su, sudo -E or setpriv, HOME and the XDG variables can
// still name the previous user's directories, so one that this user cannot enter is passed over.
import { statSync } from 'node:fs';
import { userInfo } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { hasErrorCode } from './errors.ts';

/** True also for a directory that does not exist yet. */
export function mayEnter(directory: string): boolean {
  try {
    // The trailing "." makes the kernel check search permission on the directory itself.
    statSync(`${directory}/.`);
    return true;
  } catch (error) {
    return hasErrorCode(error, 'ENOENT');
  }
}

function homeOfAccount(): string | undefined {
  try {
    return userInfo().homedir;
  } catch {
    // Containers often run under a uid that has no account.
    return undefined;
  }
}

/** The first usable one of: the XDG variable's value, `belowHome` in $HOME, and `belowHome` in the account's home. */
export function userDirectory(
  xdg: string | undefined,
  home: string | undefined,
  belowHome: string,
): string | undefined {
  const usable = (base: string | undefined, below: string): string | undefined =>
    base && isAbsolute(base) && mayEnter(join(base, below)) ? join(base, below) : undefined;
  return usable(xdg, '') ?? usable(home, belowHome) ?? usable(homeOfAccount(), belowHome);
}

/** Undefined for a user without a home. */
export function defaultStateDirectory(): string | undefined {
  if (process.geteuid?.() === 0) return '/var/lib/hierwatch-agent';
  const base = userDirectory(process.env.XDG_STATE_HOME, process.env.HOME, '.local/state');
  return base && join(base, 'hierwatch-agent');
}
