import { type Bytes, formatMode } from '@hierwatch/contracts';
import type { Entry } from '@hierwatch/linux';
import type { Facts, Observation, Surroundings } from '../../rule.ts';
import { describeAccess, OTHERS_WRITE, STICKY } from './modes.ts';

export const SHARED_TEMPORARY_DIRECTORIES = ['/tmp', '/var/tmp', '/dev/shm'];

/** What the rules about world-writable entries have in common. `harm` says what any user can do. */
export function worldWritable(
  entry: Entry,
  facts: Facts,
  { closedAncestor }: Surroundings,
  harm: Bytes,
): Omit<Observation, 'expected'> {
  const reach = closedAncestor ? ` For now, others cannot reach it: ${closedAncestor} is closed to them.` : '';
  const found = { path: entry.path, stat: entry, message: harm + reach, observed: describeAccess(entry, facts) };

  const line = facts.tmpfiles.modeLineFor(entry.path);
  const wouldUndoFix =
    line?.mode && !line.mode.createOnly && (line.mode.bits & (OTHERS_WRITE | STICKY)) === OTHERS_WRITE;
  if (!line?.mode || !wouldUndoFix) {
    // Where all must write, taking that away would break the host.
    const isShared = SHARED_TEMPORARY_DIRECTORIES.includes(entry.path) || line?.mode?.bits === (entry.mode | STICKY);
    return isShared
      ? {
          ...found,
          advice: 'Set the sticky bit. Every user needs to write here.',
          remedy: { action: 'set', mode: '+t' },
        }
      : { ...found, remedy: { action: 'set', mode: 'o-w' } };
  }
  const { file, line: number } = line.source;
  const where = file.startsWith('/etc/')
    ? 'in that line'
    : 'in a copy of that file, of the same name, in /etc/tmpfiles.d';
  return {
    ...found,
    source: line.source,
    advice: `Line ${number} of ${file} sets mode ${formatMode(line.mode.bits)} at every boot, and would undo a chmod. Change the mode ${where}.`,
  };
}
