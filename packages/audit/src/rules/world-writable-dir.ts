import { formatMode, isBelow, PROFILES } from '@hierwatch/contracts';
import type { Rule } from '../rule.ts';
import { anssi, cis, stig } from './support/controls.ts';
import { modelessMountOf, reportMountOnce } from './support/modeless-mounts.ts';
import { OTHERS_WRITE, STICKY } from './support/modes.ts';
import { privateDirectoryAbove } from './support/reach.ts';
import { worldWritable } from './support/world-writable.ts';

export const worldWritableDir: Rule = {
  info: {
    id: 'world-writable-dir',
    title: 'World-writable directory without the sticky bit',
    severity: 'high',
    description:
      'A directory, anywhere, is writable by every user and has no sticky bit. The severity is low where a directory above it keeps everyone else out. A filesystem without Unix modes, such as vfat, is one finding on its mount.',
    rationale:
      'Whoever can write to a directory can delete, rename or replace every file in it, whatever those files’ own ' +
      'modes are. Any local account can thus swap a file that a service or root is about to use.',
    fix: 'Take write access from others, and give it to a group if several accounts need it. If every user must write there, set the sticky bit.',
    references: ['file-hierarchy(7), Unprivileged Write Access'],
    controls: [...cis('7.1.11'), ...stig('232245'), ...anssi('R54')],
    profiles: [...PROFILES],
  },
  floodRemedy: { action: 'restrict', mode: 'o-w', tree: { types: ['directory'] } },
  entries: {
    types: ['directory'],
    check(entry, context, surroundings): void {
      if ((entry.mode & (OTHERS_WRITE | STICKY)) !== OTHERS_WRITE) return;
      const mount = modelessMountOf(entry, context.facts);
      if (mount) {
        const outside = privateDirectoryAbove(mount.path, surroundings, context.facts);
        reportMountOnce(mount, context, {
          harm: 'Any user can delete or replace the files on this mount.',
          covers: ['world-writable-dir', 'world-writable-file'],
          severity: outside && isBelow(mount.path, outside) ? 'low' : undefined,
        });
        return;
      }
      context.report(
        worldWritable(entry, context.facts, surroundings, {
          harm: 'Any user can delete or replace the files in this directory.',
          expected: `mode ${formatMode(entry.mode & ~OTHERS_WRITE)}, or ${formatMode(entry.mode | STICKY)} if all must write`,
        }),
      );
    },
  },
};
