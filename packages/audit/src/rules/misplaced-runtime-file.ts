import { PROFILES } from '@hierwatch/contracts';
import type { Entry } from '@hierwatch/linux';
import type { Facts, Rule } from '../rule.ts';
import { inDirectories } from './support/in-directories.ts';

const ANY_EXECUTE = 0o111;
/** A PID file or a lock holds a number or a host name at most. Cargo.lock and its like are larger. */
const MAX_MARKER_SIZE = 64;
const RUNTIME_NAME = /.\.(?:(pid|lock)|log(?:[.-]\d+)?(?:\.(?:gz|xz|bz2|zst))?)$/;

/** Package managers of languages call their lists of dependencies locks, and an empty list is short. */
const DEPENDENCY_LIST = /^(?:yarn|bun|deno|Cargo|Gemfile|composer|poetry|Pipfile|uv|pdm|flake|mix|pubspec)\.lock$/;
const DATABASE_NAME = /.\.(?:db3?|sqlite3?|s3db)$/;
/** What SQLite keeps beside a database that is being written. A database without them may be fixed data. */
const DATABASE_NEIGHBOURS = ['-wal', '-shm', '-journal'];
/** Files that only a running database server writes. */
const SERVER_DATA = new Set(['ibdata1', 'pg_control', 'WiredTiger.wt', 'dump.rdb', 'appendonly.aof', 'lock.mdb']);

const KINDS = {
  pid: { name: 'PID file', home: '/run' },
  lock: { name: 'lock', home: '/run or /run/lock' },
  log: { name: 'log', home: '/var/log' },
  database: { name: 'database', home: '/var/lib' },
} as const;

const isInStaticPlace = inDirectories('/usr', '/etc');

function kindOf({ name, path, size }: Entry, { tree }: Facts): keyof typeof KINDS | undefined {
  const match = RUNTIME_NAME.exec(name);
  if (match) {
    const kind = (match[1] ?? 'log') as keyof typeof KINDS;
    return kind === 'log' || (size <= MAX_MARKER_SIZE && !DEPENDENCY_LIST.test(name)) ? kind : undefined;
  }
  if (SERVER_DATA.has(name)) return 'database';
  if (DATABASE_NAME.test(name))
    return DATABASE_NEIGHBOURS.some((suffix) => tree.lstat(path + suffix)) ? 'database' : undefined;
  // A database of any other name is reported through its write-ahead log.
  const base = name.endsWith('-wal') ? path.slice(0, -'-wal'.length) : undefined;
  return base && !DATABASE_NAME.test(base) && tree.lstat(base)?.stat.type === 'file' ? 'database' : undefined;
}

export const misplacedRuntimeFile: Rule = {
  info: {
    id: 'misplaced-runtime-file',
    title: 'PID file, lock, log or database in /etc or /usr',
    severity: 'low',
    description:
      'A file below /etc or /usr that is not executable and comes from no package is named as a PID file or a lock ' +
      `(.pid or .lock, of at most ${MAX_MARKER_SIZE} bytes) or as a log (.log, also rotated), or is a database with a journal beside it. It is the same in every ` +
      'profile, and needs a package database.',
    rationale:
      'A program that writes to /etc or /usr as it runs keeps them from being read-only. Its PID files and locks ' +
      'outlast a boot and go stale, and its logs grow where nothing rotates them.',
    fix: 'Set the program to keep PID files and locks in /run, logs in /var/log and databases in /var/lib.',
    references: ['FHS 3.0, 3.15.2', 'FHS 3.0, 4.1', 'file-hierarchy(7), System Packages'],
    controls: [],
    profiles: [...PROFILES],
  },
  notApplicable: ({ packages }) =>
    packages.available ? undefined : 'There is no dpkg or rpm database to tell which files packages ship.',
  entries: {
    types: ['file'],
    check(entry, context): void {
      if ((entry.mode & ANY_EXECUTE) !== 0) return;
      if (!isInStaticPlace(entry)) return;
      const kind = kindOf(entry, context.facts);
      if (!kind) return;
      if (context.facts.packages.ownerOf(entry.path) !== undefined) return;
      const { name, home } = KINDS[kind];
      context.report({
        path: entry.path,
        stat: entry,
        message: `A ${name} lies where programs should not write as they run.`,
        observed: `a ${name} that no package ships`,
        expected: `${name}s below ${home}`,
        advice:
          kind === 'database'
            ? `Stop the program that writes this database, move it below ${home} with the files beside it, and point the program there.`
            : `Set the program that writes this ${name} to keep it below ${home}, then delete this one.`,
      });
    },
  },
};
