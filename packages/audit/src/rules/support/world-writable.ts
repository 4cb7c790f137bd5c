import { type Bytes, formatMode } from '@hierwatch/contracts';
import type { Entry } from '@hierwatch/linux';
import type { Facts, Observation, Surroundings } from '../../rule.ts';
import { describeAccess, OTHERS_WRITE, STICKY } from './modes.ts';
import { privateDirectoryAbove } from './reach.ts';

export const SHARED_TEMPORARY_DIRECTORIES = ['/tmp', '/var/tmp', '/dev/shm'];

type Cure = Pick<Observation, 'advice' | 'remedy' | 'source' | 'floodKind'>;

function cureFor(entry: Entry, facts: Facts): Cure {
  const line = facts.tmpfiles.modeLineFor(entry.path);
  const wouldUndoFix =
    line?.mode && !line.mode.createOnly && (line.mode.bits & (OTHERS_WRITE | STICKY)) === OTHERS_WRITE;
  if (!line?.mode || !wouldUndoFix) {
    // Where all must write, taking that away would break the host.
    const isShared = SHARED_TEMPORARY_DIRECTORIES.includes(entry.path) || line?.mode?.bits === (entry.mode | STICKY);
    return isShared
      ? {
          advice: 'Set the sticky bit. Every user needs to write here.',
          remedy: { action: 'set', mode: '+t' },
          floodKind: 'shared',
        }
      : { remedy: { action: 'set', mode: 'o-w' } };
  }
  const { file, line: number } = line.source;
  const where = file.startsWith('/etc/')
    ? 'in that line'
    : 'in a copy of that file, of the same name, in /etc/tmpfiles.d';
  return {
    source: line.source,
    floodKind: 'declared',
    advice: `Line ${number} of ${file} sets mode ${formatMode(line.mode.bits)} at every boot, and would undo a chmod. Change the mode ${where}.`,
  };
}

/** What the rules about world-writable entries have in common. `harm` says what any user can do. */
export function worldWritable(
  entry: Entry,
  facts: Facts,
  surroundings: Surroundings,
  { harm, expected, severity }: { harm: Bytes } & Pick<Observation, 'expected' | 'severity'>,
): Observation {
  const { path } = entry;
  const { closedAncestor, worldWritableSince } = surroundings;
  const barrier = privateDirectoryAbove(path, surroundings, facts);
  const isOwnCause = entry.type === 'directory' && !(entry.mode & STICKY);
  const cause = worldWritableSince ?? (isOwnCause ? path : undefined);
  // One careless chmod makes a million of these, and spreading an object costs more than all the rest.
  const { advice, remedy, source, floodKind } = cureFor(entry, facts);
  return {
    path,
    stat: entry,
    severity: barrier ? 'low' : severity,
    message: harm + describeReach(barrier, closedAncestor),
    observed: describeAccess(entry, facts),
    expected,
    advice,
    remedy,
    source,
    floodKind,
    // A flood on /tmp itself could have no fix, because all must write there.
    cause: cause && SHARED_TEMPORARY_DIRECTORIES.includes(cause) ? undefined : cause,
  };
}

function describeReach(barrier: Bytes | undefined, closedAncestor: Bytes | undefined): Bytes {
  const name = (path: Bytes): Bytes => (path === '/' ? 'a directory above it' : path);
  if (barrier) return ` For now, others cannot reach it: ${name(barrier)} is closed to them.`;
  return closedAncestor ? ` Not every user can reach it through ${name(closedAncestor)}, but some can.` : '';
}
