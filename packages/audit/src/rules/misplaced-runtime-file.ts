import { PROFILES } from '@hierwatch/contracts';
import type { Rule } from '../rule.ts';
import { inDirectories } from './support/in-directories.ts';

const ANY_EXECUTE = 0o111;
/** A PID file or a lock holds a number or a host name at most. Cargo.lock and its like are larger. */
const MAX_MARKER_SIZE = 64;
const RUNTIME_NAME = /.\.(?:(pid|lock)|log(?:[.-]\d+)?(?:\.(?:gz|xz|bz2|zst))?)$/;

const KINDS = {
  pid: { name: 'PID file', home: '/run' },
  lock: { name: 'lock', home: '/run or /run/lock' },
  log: { name: 'log', home: '/var/log' },
} as const;

const isInStaticPlace = inDirectories('/usr', '/etc');

export const misplacedRuntimeFile: Rule = {
  info: {
    id: 'misplaced-runtime-file',
    title: 'PID file, lock or log in /etc or /usr',
    severity: 'low',
    description:
      'A file below /etc or /usr that is not executable and comes from no package is named as a PID file or a lock ' +
      `(.pid or .lock, of at most ${MAX_MARKER_SIZE} bytes) or as a log (.log, also rotated). It is the same in every ` +
      'profile, and needs a package database.',
    rationale:
      'A program that writes to /etc or /usr as it runs keeps them from being read-only. Its PID files and locks ' +
      'outlast a boot and go stale, and its logs grow where nothing rotates them.',
    fix: 'Set the program to keep PID files and locks in /run and logs in /var/log, then delete the old file.',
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
      const match = RUNTIME_NAME.exec(entry.name);
      if (!match) return;
      const kind = (match[1] ?? 'log') as keyof typeof KINDS;
      if (kind !== 'log' && entry.size > MAX_MARKER_SIZE) return;
      if (context.facts.packages.ownerOf(entry.path) !== undefined) return;
      const { name, home } = KINDS[kind];
      context.report({
        path: entry.path,
        stat: entry,
        message: `A ${name} lies where programs should not write as they run.`,
        observed: `a ${name} that no package ships`,
        expected: `${name}s below ${home}`,
        advice: `Set the program that writes this ${name} to keep it below ${home}, then delete this one.`,
      });
    },
  },
};
