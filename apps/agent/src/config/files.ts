// Finds and reads the scanning host's config files. Those inside an audited image are never read.
import { accessSync, constants, lstatSync, readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describeError, hasErrorCode } from '../errors.ts';
import { readSmallTextFile } from '../text-file.ts';
import { mayEnter, userDirectory } from '../user-directories.ts';

export interface ConfigFile {
  path: string;
  text: string;
}

const SYSTEM_FILE = '/etc/hierwatch/agent.toml';
const MAX_FILE_BYTES = 256 * 1024;
const NULL_DEVICE = (1 << 8) | 3;

/** An inherited HOME can be open while the settings in it are closed. They are then not meant for this user. */
function isPrivateToAnother(path: string, uid: number | undefined): boolean {
  try {
    accessSync(path, constants.R_OK);
    return false;
  } catch (error) {
    return hasErrorCode(error, 'EACCES') && mayEnter(dirname(path)) && lstatSync(path).uid !== uid;
  }
}

/** Root reads no file from a home: `sudo -E` would hand it that of another user. */
export function defaultConfigPaths(uid: number | undefined, { XDG_CONFIG_HOME, HOME }: NodeJS.ProcessEnv): string[] {
  const base = uid === 0 ? undefined : userDirectory(XDG_CONFIG_HOME, HOME, '.config');
  if (base === undefined) return [SYSTEM_FILE];
  const directory = join(base, 'hierwatch');
  const file = join(directory, 'agent.toml');
  return [directory, file, `${file}.d`].some((path) => isPrivateToAnother(path, uid))
    ? [SYSTEM_FILE]
    : [SYSTEM_FILE, file];
}

function unreadable(path: string, cause: unknown): Error {
  const hint = hasErrorCode(cause, 'EACCES') ? ' Use --config to name another file, or /dev/null for none.' : '';
  return new Error(`Cannot read ${path}: ${describeError(cause)}.${hint}`, { cause });
}

function unlessAbsent<Result>(path: string, required: boolean, look: () => Result): Result | undefined {
  try {
    return look();
  } catch (cause) {
    if (!required && (hasErrorCode(cause, 'ENOENT') || hasErrorCode(cause, 'ENOTDIR'))) return undefined;
    throw unreadable(path, cause);
  }
}

function readOne(path: string, required: boolean): ConfigFile[] {
  const stat = unlessAbsent(path, required, () => statSync(path));
  if (!stat || (stat.isCharacterDevice() && stat.rdev === NULL_DEVICE)) return [];
  // Opening a FIFO would wait for a writer.
  if (!stat.isFile()) throw unreadable(path, new Error('it is not a regular file'));
  return [{ path, text: readSmallTextFile(path, MAX_FILE_BYTES) }];
}

export function readDropIns(directory: string): ConfigFile[] {
  return (unlessAbsent(directory, false, () => readdirSync(directory)) ?? [])
    .filter((name) => name.endsWith('.toml') && !name.startsWith('.'))
    .sort()
    .flatMap((name) => readOne(join(directory, name), true));
}

/** In the order in which they apply. A file that was asked for by name must exist. */
export function readConfigFiles(named: string | undefined): ConfigFile[] {
  const paths = named ? [named] : defaultConfigPaths(process.geteuid?.(), process.env);
  return paths.flatMap((path) => [...readOne(path, Boolean(named)), ...readDropIns(`${path}.d`)]);
}
