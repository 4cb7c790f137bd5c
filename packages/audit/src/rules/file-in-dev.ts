import { type Bytes, PROFILES } from '@hierwatch/contracts';
import type { Rule } from '../rule.ts';
import { inDirectories } from './support/in-directories.ts';
import { describeAccess } from './support/modes.ts';
import { shellPath } from './support/shell-path.ts';

const HOLDS_FILES = /^\/dev\/(shm|mqueue|hugepages)(\/|$)/;

/** The kernel fixes these numbers. */
const MEMORY_DEVICES = new Map<Bytes, string>([
  ['/dev/null', '1 3'],
  ['/dev/zero', '1 5'],
  ['/dev/full', '1 7'],
  ['/dev/random', '1 8'],
  ['/dev/urandom', '1 9'],
]);

const isInDev = inDirectories('/dev');

export const fileInDev: Rule = {
  info: {
    id: 'file-in-dev',
    title: 'Regular file in /dev',
    severity: 'medium',
    description:
      'A regular file is below /dev, outside /dev/shm, /dev/mqueue and /dev/hugepages. This holds in every profile, ' +
      'and for an image too, where such a file is left by a build step that wrote to a device which was not there.',
    rationale:
      'Such a file usually comes from a mistyped device name: the data never reached the device, and on a running ' +
      'system it fills memory. Rootkits also hide files here, where few people look.',
    fix: 'Look at what the file holds and correct whatever wrote it, then delete it.',
    references: ['FHS 3.0, 3.6.1', 'file-hierarchy(7), Virtual Kernel and API File Systems'],
    controls: [],
    profiles: [...PROFILES],
  },
  entries: {
    types: ['file'],
    check(entry, context): void {
      if (!isInDev(entry) || HOLDS_FILES.test(entry.directory)) return;
      const { path } = entry;
      const number = MEMORY_DEVICES.get(path);
      context.report({
        path,
        stat: entry,
        message: number
          ? 'A regular file has taken the place of this device.'
          : 'A regular file lies among the devices.',
        observed: `a regular file, ${describeAccess(entry, context.facts)}`,
        expected: number ? `character device ${number.replace(' ', ':')}` : 'no regular files below /dev',
        advice:
          number &&
          `Delete the file, and make the device again at once: mknod -m 0666 ${shellPath(context.facts, path)} c ${number}`,
        details: { bytes: entry.size },
      });
    },
  },
};
