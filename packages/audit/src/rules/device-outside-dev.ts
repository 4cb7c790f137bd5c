import { isBelow, PROFILES } from '@hierwatch/contracts';
import type { Rule } from '../rule.ts';
import { describeAccess } from './support/modes.ts';

export const deviceOutsideDev: Rule = {
  info: {
    id: 'device-outside-dev',
    title: 'Device node outside /dev',
    severity: 'high',
    description: 'A block or character device is not below /dev.',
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
    check(entry, context): void {
      if (isBelow(entry.path, '/dev')) return;
      const number = `${entry.deviceMajor}:${entry.deviceMinor}`;
      // This is how overlayfs marks a deleted file.
      if (entry.type === 'character-device' && number === '0:0') return;
      const kind = entry.type === 'block-device' ? 'block device' : 'character device';
      context.report({
        path: entry.path,
        stat: entry,
        message: `A ${kind} lies outside /dev.`,
        observed: `${kind} ${number}, ${describeAccess(entry, context.facts)}`,
        expected: 'device nodes below /dev only',
        remedy: { action: 'remove' },
      });
    },
  },
};
