import { isBelow, PROFILES } from '@hierwatch/contracts';
import type { Rule } from '../rule.ts';
import { jailDeviceExemption } from './support/jails.ts';
import { describeAccess } from './support/modes.ts';
import { isInPrivateLeftover } from './support/reach.ts';

export const deviceOutsideDev: Rule = {
  info: {
    id: 'device-outside-dev',
    title: 'Device node outside /dev',
    severity: 'high',
    description:
      'A block or character device is not below /dev. In the dev directory of a jail or a nested root that only root can change, null, zero, full, random, urandom, tty and ptmx are exempted, by name and number.',
    rationale:
      'A device node gives raw access to a disk, to memory or to a terminal, on its own permissions alone. A copy ' +
      'outside /dev escapes the permissions that udev sets, and is an old way to keep root access.',
    fix: 'Find out who made the node and why, then delete it. Mount filesystems that hold users’ data with nodev.',
    references: ['file-hierarchy(7), Node Types', 'FHS 3.0, 3.6.1'],
    controls: [],
    profiles: [...PROFILES],
  },
  entries: {
    types: ['block-device', 'character-device'],
    check(entry, context, surroundings): void {
      const { facts } = context;
      if (isBelow(entry.path, '/dev') && facts.nestedAt === undefined) return;
      if (isInPrivateLeftover(surroundings, facts)) return;
      const number = `${entry.deviceMajor}:${entry.deviceMinor}`;
      // This is how overlayfs marks a deleted file.
      if (entry.type === 'character-device' && number === '0:0') return;
      const kind = entry.type === 'block-device' ? 'block device' : 'character device';
      context.report({
        path: entry.path,
        stat: entry,
        message: `A ${kind} lies outside ${facts.nestedAt === undefined ? '/dev' : "the host's /dev"}.`,
        observed: `${kind} ${number}, ${describeAccess(entry, facts)}`,
        expected: 'device nodes below /dev only',
        remedy: { action: 'remove' },
        exemption: jailDeviceExemption(entry, facts),
      });
    },
  },
};
