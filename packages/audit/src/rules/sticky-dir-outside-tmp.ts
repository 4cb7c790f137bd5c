import { isAtOrBelow, PROFILES } from '@hierwatch/contracts';
import type { Rule } from '../rule.ts';
import { OTHERS_WRITE, STICKY } from './support/modes.ts';
import { SHARED_TEMPORARY_DIRECTORIES, worldWritable } from './support/world-writable.ts';

const SHARED = OTHERS_WRITE | STICKY;

export const stickyDirOutsideTmp: Rule = {
  info: {
    id: 'sticky-dir-outside-tmp',
    title: 'Shared scratch directory in an unexpected place',
    severity: 'medium',
    description:
      'A sticky, world-writable directory is outside /tmp, /var/tmp and /dev/shm, and no tmpfiles.d line declares it so.',
    rationale:
      'The three shared places are cleaned, and are usually mounted with restrictions. Any other lets every account ' +
      'fill that filesystem, keep programs there for good, or take a name that a service expects to create.',
    fix: 'Give the directory to the user or group that needs it, and take write access from others. If it is meant to be shared, declare it in a tmpfiles.d line, with an age.',
    references: ['file-hierarchy(7), Unprivileged Write Access'],
    controls: [],
    profiles: [...PROFILES],
  },
  entries: {
    types: ['directory'],
    check(entry, context, surroundings): void {
      if ((entry.mode & SHARED) !== SHARED) return;
      const { facts } = context;
      // /var/tmp, say, may be a link to a larger disk.
      const isShared = (place: string): boolean => isAtOrBelow(entry.path, facts.realPath(place));
      if (SHARED_TEMPORARY_DIRECTORIES.some(isShared)) return;
      if (((facts.tmpfiles.modeLineFor(entry.path)?.mode?.bits ?? 0) & SHARED) === SHARED) return;
      context.report(
        worldWritable(entry, facts, surroundings, {
          harm: 'Any user can create files in this directory.',
          expected: 'not writable by others, or declared in tmpfiles.d',
        }),
      );
    },
  },
};
