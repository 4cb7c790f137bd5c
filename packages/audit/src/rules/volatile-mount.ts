import { PROFILES } from '@hierwatch/contracts';
import type { Rule } from '../rule.ts';
import { describePlacement, placementOf, unlessLive } from './support/mounts.ts';

const IN_MEMORY = ['tmpfs', 'ramfs', 'devtmpfs'];

export const volatileMount: Rule = {
  info: {
    id: 'volatile-mount',
    title: 'Directory on the wrong kind of filesystem',
    severity: 'low',
    description:
      '/run or /dev/shm is not on a filesystem in memory, or /var/tmp is. The FHS does not say how /run is emptied, ' +
      'so the fhs profile judges /var/tmp alone. The rule does not apply to an image.',
    rationale:
      'Programs count on /run and /dev/shm being empty after a boot, and on /var/tmp keeping its files. Otherwise ' +
      'stale locks block services, secrets reach the disk, or saved work is lost.',
    fix: 'Mount a tmpfs at /run and /dev/shm, and keep /var/tmp on a disk. Correct /etc/fstab or the mount unit, and reboot.',
    references: ['file-hierarchy(7), Runtime Data', 'FHS 3.0, 5.15.1'],
    controls: [],
    profiles: [...PROFILES],
  },
  notApplicable: unlessLive,
  checkHost(context): void {
    for (const path of context.facts.profile === 'fhs' ? ['/var/tmp'] : ['/run', '/dev/shm', '/var/tmp']) {
      const placement = placementOf(path, context);
      const mustLast = path === '/var/tmp';
      if (!placement || IN_MEMORY.includes(placement.mount.type) !== mustLast) continue;
      context.report({
        path,
        message: mustLast
          ? 'A boot loses the files here, which should outlast it.'
          : 'A boot does not empty this directory.',
        observed: describePlacement(placement),
        expected: mustLast ? 'on a filesystem that outlasts a boot' : 'on a tmpfs',
      });
    }
  },
};
