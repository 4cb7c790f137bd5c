// rpm writes beside its database even to answer a query, so it runs on a copy. Running rpm, rather than parsing the
// files, covers all three of its formats. The program is the scanning host's own, never the audited image's.
import { spawnSync } from 'node:child_process';
import { appendFileSync, closeSync, existsSync, mkdtempSync, openSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Bytes, toBytes } from '@hierwatch/contracts';
import { Tree } from '../tree.ts';
import { type PackageDatabase, unreadableDatabase } from './database.ts';
import { QUERY_FORMAT, RpmDatabase } from './rpm-listing.ts';

const DIRECTORIES = ['/usr/lib/sysimage/rpm', '/var/lib/rpm', '/usr/share/rpm'];
/** SQLite, ndb and Berkeley DB. The first file of each holds the packages. */
const FORMATS = [['rpmdb.sqlite', 'rpmdb.sqlite-wal'], ['Packages.db', 'Index.db'], ['Packages']];
const PROGRAMS = ['/usr/bin/rpm', '/bin/rpm'];
const MAX_FILE_BYTES = 2 ** 31;
const TIMEOUT_SECONDS = 60;

export interface RpmLocation {
  directory: Bytes;
  files: Bytes[];
}

export function findRpm(tree: Tree): RpmLocation | undefined {
  return DIRECTORIES.flatMap((directory) => FORMATS.map((files) => ({ directory, files }))).find(
    ({ directory, files }) => tree.stat(`${directory}/${files[0]}`)?.stat.type === 'file',
  );
}

function copyDatabase(tree: Tree, { directory, files }: RpmLocation, folder: string): void {
  const stats = (): { size: number; mtime: number }[] =>
    files.map((file) => tree.stat(`${directory}/${file}`)?.stat ?? { size: 0, mtime: 0 });
  // A mere query by someone else touches the empty write-ahead log.
  const version = (): string => String(stats().map(({ size, mtime }) => size && `${size}@${mtime}`));
  if (stats().some(({ size }) => size > MAX_FILE_BYTES)) {
    throw unreadableDatabase(directory, `It is larger than the limit of ${MAX_FILE_BYTES} bytes.`);
  }
  const before = version();
  for (const file of files) {
    for (const chunk of tree.readChunks(`${directory}/${file}`)) appendFileSync(join(folder, file), chunk, 'latin1');
  }
  if (version() !== before) throw unreadableDatabase(directory, 'It changed while it was being read.');
}

/** Writes the file `listing` in `folder`. Returns what went wrong, if anything did. */
function listPackages(program: string, folder: string): Bytes | undefined {
  const output = openSync(join(folder, 'listing'), 'wx');
  try {
    const { error, status, signal, stderr } = spawnSync(
      program,
      ['--dbpath', folder, '--query', '--all', '--nodigest', '--nosignature', '--queryformat', QUERY_FORMAT],
      {
        cwd: folder,
        env: { HOME: folder, LC_ALL: 'C' },
        stdio: ['ignore', output, 'pipe'],
        encoding: 'latin1',
        timeout: TIMEOUT_SECONDS * 1000,
        killSignal: 'SIGKILL',
      },
    );
    if ((error as NodeJS.ErrnoException)?.code === 'ETIMEDOUT') return `rpm gave no answer in ${TIMEOUT_SECONDS} s.`;
    if (error) return toBytes(`rpm could not be run: ${error.message}.`);
    // rpm skips a damaged record with a message, and still exits with 0.
    const complaint = /^error: (.*)/m.exec(stderr)?.[1]?.replaceAll(folder, '');
    if (complaint) return `rpm says: ${complaint}`;
    return status === 0 ? undefined : `rpm ended with ${signal ?? `status ${status}`}.`;
  } finally {
    closeSync(output);
  }
}

function readListing(folder: string): RpmDatabase {
  const scratch = Tree.open(toBytes(folder));
  try {
    return new RpmDatabase(scratch.readChunks('/listing'));
  } finally {
    scratch.close();
  }
}

/** An empty database is usual beside another package manager, and a sign of damage otherwise. */
export function readRpm(tree: Tree, location: RpmLocation, mayBeEmpty: boolean): PackageDatabase {
  const program = PROGRAMS.find((path) => existsSync(path));
  if (!program) throw unreadableDatabase(location.directory, 'Install rpm on the scanning host.');
  let folder: string | undefined;
  try {
    folder = mkdtempSync(join(tmpdir(), 'hierwatch-rpm-'));
    copyDatabase(tree, location, folder);
    const failure = listPackages(program, folder);
    if (failure) throw unreadableDatabase(location.directory, failure);
    const database = readListing(folder);
    if (database.isEmpty && !mayBeEmpty) throw unreadableDatabase(location.directory, 'It lists no package.');
    return database;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    throw unreadableDatabase(location.directory, toBytes(`It could not be copied to ${tmpdir()}: ${code}.`));
  } finally {
    if (folder) rmSync(folder, { recursive: true, force: true });
  }
}
