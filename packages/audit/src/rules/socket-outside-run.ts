import { type Bytes, isBelow, PROFILES } from '@hierwatch/contracts';
import type { Facts, Observation, Rule } from '../rule.ts';
import { cleanupWarning } from './support/cleanup-warning.ts';
import { isInJailDev } from './support/jails.ts';
import { describeAccess } from './support/modes.ts';
import { shellPath } from './support/shell-path.ts';

const MOVE =
  'Have the service put its socket below /run, for example with RuntimeDirectory= in its unit, and restart it.';

/** No state has a remedy: a socket that was renamed after it was bound looks unused. */
function describeState(
  path: Bytes,
  listening: boolean | undefined,
  facts: Facts,
): Pick<Observation, 'message' | 'advice'> {
  if (listening) {
    const warning = facts.usage.isBoundAtPath(path) ? '' : cleanupWarning(path, facts);
    return { message: `A socket lies outside /run, and a process is listening on it.${warning}`, advice: MOVE };
  }
  return listening === false
    ? {
        message: 'A socket lies outside /run, and no process was seen listening on it.',
        advice: `It is probably left over. Delete it if this shows no process: fuser -v ${shellPath(facts, path)}`,
      }
    : { message: 'A socket lies outside /run. Whether it is in use is not known.', advice: MOVE };
}

export const socketOutsideRun: Rule = {
  info: {
    id: 'socket-outside-run',
    title: 'Socket outside /run',
    severity: 'low',
    description:
      'A Unix socket is not below /run. The finding says whether something listens on it, in whatever namespace, and warns if cleanup will remove it even so.',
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
      const { path } = entry;
      const listening = facts.usage.isListening({ path, stat: entry });
      context.report({
        path,
        stat: entry,
        ...describeState(path, listening, facts),
        exemption:
          entry.name === 'log' && isInJailDev(entry, facts)
            ? 'A jailed service reaches the system log through this socket.'
            : undefined,
        observed: `socket, ${describeAccess(entry, facts)}`,
        expected: 'sockets below /run only',
        details: listening === undefined ? undefined : { listening },
      });
    },
  },
};
