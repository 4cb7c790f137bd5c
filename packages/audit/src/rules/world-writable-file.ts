import { formatMode, PROFILES } from '@hierwatch/contracts';
import type { Rule } from '../rule.ts';
import { anssi, cis } from './support/controls.ts';
import { inDirectories } from './support/in-directories.ts';
import { modelessMountOf, reportMountOnce } from './support/modeless-mounts.ts';
import { OTHERS_WRITE } from './support/modes.ts';
import { worldWritable } from './support/world-writable.ts';

const isSystemFile = inDirectories('/etc', '/usr', '/boot');

export const worldWritableFile: Rule = {
  info: {
    id: 'world-writable-file',
    title: 'World-writable file',
    severity: 'medium',
    description:
      'A regular file is writable by every user. Below /etc, /usr and /boot the severity is high. It is low where a directory above the file keeps everyone else out.',
    rationale:
      'Any local account can change what the file says. If it is a script, a library or a setting that a more ' +
      'privileged process reads, that account gains the process’s rights.',
    fix: 'Check that the content has not been tampered with, then take write access from others. Use a group if several accounts must write.',
    references: ['file-hierarchy(7), Unprivileged Write Access'],
    controls: [...cis('7.1.11'), ...anssi('R54')],
    profiles: [...PROFILES],
  },
  floodRemedy: { action: 'restrict', mode: 'o-w', tree: { types: ['file'] } },
  entries: {
    types: ['file'],
    check(entry, context, surroundings): void {
      if (!(entry.mode & OTHERS_WRITE)) return;
      const mount = modelessMountOf(entry, context.facts);
      if (mount) {
        // Where the directories are open too, world-writable-dir reports the mount.
        if (!surroundings.worldWritableSince) {
          reportMountOnce(mount, context, {
            harm: 'Any user can change the files on this mount.',
            covers: ['world-writable-file'],
          });
        }
        return;
      }
      context.report(
        worldWritable(entry, context.facts, surroundings, {
          harm: 'Any user can change this file.',
          severity: isSystemFile(entry) ? 'high' : undefined,
          expected: `mode ${formatMode(entry.mode & ~OTHERS_WRITE)}`,
        }),
      );
    },
  },
};
