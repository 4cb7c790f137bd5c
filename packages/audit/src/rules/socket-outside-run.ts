import { isBelow, PROFILES } from '@hierwatch/contracts';
import type { Observation, Rule } from '../rule.ts';
import { describeAccess } from './support/modes.ts';

const BY_STATE = {
  bound: {
    message: 'A socket lies outside /run, and a process is listening on it.',
    advice:
      'Have the service put its socket below /run, for example with RuntimeDirectory= in its unit, and restart it.',
  },
  // A socket that was bound by a relative path, or in another namespace, looks the same, so there is no remedy.
  unbound: {
    message: 'A socket lies outside /run, and nothing on the host is listening at this path.',
    advice: 'It is probably left over. Check with fuser that no container or chroot uses it, then delete it.',
  },
  unknown: { message: 'A socket lies outside /run.', remedy: { action: 'remove' } },
} satisfies Record<string, Partial<Observation>>;

export const socketOutsideRun: Rule = {
  info: {
    id: 'socket-outside-run',
    title: 'Socket outside /run',
    severity: 'low',
    description: 'A Unix socket is not below /run. The finding says whether something listens on it.',
    rationale:
      '/run is emptied at boot, so no dead socket is left to stop a service from starting. In a shared directory, ' +
      'another user can take the name first and pose as the service.',
    fix: 'Have the service put its socket below /run. Delete a socket that nothing listens on.',
    references: ['file-hierarchy(7), Node Types', 'FHS 3.0, 3.15.2'],
    controls: [],
    profiles: [...PROFILES],
  },
  entries: {
    types: ['socket'],
    check(entry, context): void {
      if (isBelow(entry.path, '/run')) return;
      const { facts } = context;
      const listening = facts.usage.boundSockets()?.has(entry.path);
      const liveState = listening ? 'bound' : 'unbound';
      context.report({
        path: entry.path,
        stat: entry,
        ...BY_STATE[listening === undefined ? 'unknown' : liveState],
        observed: `socket, ${describeAccess(entry, facts)}`,
        expected: 'sockets below /run only',
        details: listening === undefined ? undefined : { listening },
      });
    },
  },
};
