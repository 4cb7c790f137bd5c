import { type Bytes, formatMode } from '@hierwatch/contracts';
import type { Line } from '@hierwatch/tmpfiles';
import type { RuleContext } from '../../../rule.ts';
import { locksDirectory, withSearch } from '../search-bits.ts';
import { correctedLine } from '../shared-tmp.ts';
import type { Harm, Hazard } from './hazard.ts';

export const ABOUT_THE_MASK = 'The ~ keeps execute permission away from files that have none.';

/** Whether the line acts on a directory. A `Z` line for a path that does not exist yet is taken to mean one. */
export function reachesDirectory(line: Line, context: RuleContext): boolean {
  if ('dDevqQ'.includes(line.type)) return true;
  if (!'zZ'.includes(line.type)) return false;
  const { tree, tmpfiles } = context.facts;
  const look = (): boolean => {
    const paths = tmpfiles.pathsMatching(line.path);
    if (paths.length === 0) return line.type === 'Z' && !/[*?[]|\.\w+$/.test(line.path);
    return paths.some((path) => tree.lstat(path)?.stat.type === 'directory');
  };
  return context.attempt(look) ?? false;
}

/** The mode field that gives directories search permission, and leaves files as `bits` meant them. */
export function searchableMode({ type }: Line, bits: number): Bytes {
  return ('zZ'.includes(type) ? '~' : '') + formatMode(withSearch(bits));
}

/** `Z /var/log/app 0640 root root` */
export const lockedDirectories: Hazard = {
  id: 'locked-directories',
  judgesVendorLines: true,
  judge(line, { isOwn, user }, context): Harm | undefined {
    const { mode, type, path } = line;
    if (!mode || !locksDirectory(mode.bits) || (mode.createOnly && 'zZe'.includes(type))) return undefined;
    // Some packages make a directory 0600 for root alone, who needs no search permission.
    if (!isOwn(line) && type !== 'Z' && (line.user?.id ?? 0) === 0) return undefined;
    if ((user && 'zZ'.includes(type)) || !reachesDirectory(line, context)) return undefined;
    const where = type === 'Z' ? `${path} and every directory below it` : path;
    return {
      severity: 'low',
      message: `Mode ${formatMode(mode.bits)} takes search permission from ${where} at every boot, so that only root can reach what is inside.`,
      corrected: [correctedLine(line, { mode: (mode.createOnly ? ':' : '') + searchableMode(line, mode.bits) })],
      note: 'zZ'.includes(type) ? ABOUT_THE_MASK : undefined,
    };
  },
};
