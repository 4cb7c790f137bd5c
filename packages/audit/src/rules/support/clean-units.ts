import { posix } from 'node:path';
import type { Bytes } from '@hierwatch/contracts';
import type { Tree } from '@hierwatch/linux';
import type { RuleContext } from '../../rule.ts';
import { rootOption } from './root-option.ts';

const UNITS = ['systemd-tmpfiles-clean.timer', 'systemd-tmpfiles-clean.service'];
const UNIT_DIRECTORIES = ['/etc', '/run', '/usr/local/lib', '/usr/lib'].map((top) => `${top}/systemd/system`);

export interface MaskedUnit {
  unit: Bytes;
  /** The link to /dev/null, or the empty file. */
  path: Bytes;
  /** What undoes it. */
  command: Bytes;
}

/** Only the unit file of the highest priority counts. */
function maskOf(tree: Tree, unit: Bytes): MaskedUnit | undefined {
  for (const directory of UNIT_DIRECTORIES) {
    const path = `${directory}/${unit}`;
    const stat = tree.lstat(path)?.stat;
    if (!stat) continue;
    const target = stat.type === 'symlink' ? posix.resolve(directory, tree.readLink(path) ?? '') : undefined;
    const isMask = target === '/dev/null' || (stat.type === 'file' && stat.size === 0);
    const command = `systemctl${rootOption({ tree })} unmask ${path.startsWith('/run/') ? '--runtime ' : ''}${unit}`;
    return isMask ? { unit, path, command } : undefined;
  }
  return undefined;
}

/** The units of the daily cleanup that cannot start. */
export function maskedCleanUnits(context: RuleContext): MaskedUnit[] {
  return UNITS.flatMap((unit) => context.attempt(() => maskOf(context.facts.tree, unit)) ?? []);
}

/** What to do about something that a line should have had removed. */
export function adviceOnMissedCleanup(context: RuleContext): Bytes {
  const [masked] = maskedCleanUnits(context);
  const check = context.facts.tree.live
    ? `systemctl status ${UNITS.join(' ')}`
    : `systemctl${rootOption(context.facts)} is-enabled ${UNITS.join(' ')}`;
  const then = masked
    ? `Cleanup never runs, because ${masked.unit} is masked. To undo that: ${masked.command}`
    : `Then find out why cleanup left it: ${check}`;
  return `Move it elsewhere if it is still needed. ${then}`;
}
