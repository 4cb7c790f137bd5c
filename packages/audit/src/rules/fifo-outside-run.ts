import { type Bytes, isBelow, PROFILES } from '@hierwatch/contracts';
import type { Facts, Observation, Rule } from '../rule.ts';
import { cleanupWarning } from './support/cleanup-warning.ts';
import { describeAccess } from './support/modes.ts';

function describeState(
  path: Bytes,
  isOpen: boolean | undefined,
  facts: Facts,
): Pick<Observation, 'message' | 'advice' | 'remedy'> {
  if (isOpen === false)
    return { message: 'A FIFO lies outside /run, and no process has it open.', remedy: { action: 'remove' } };
  return {
    message: isOpen
      ? `A FIFO lies outside /run, and a process has it open.${cleanupWarning(path, facts)}`
      : 'A FIFO lies outside /run. Whether it is in use is not known.',
    advice: 'Have the program put its FIFO below /run, and restart it.',
  };
}

export const fifoOutsideRun: Rule = {
  info: {
    id: 'fifo-outside-run',
    title: 'FIFO outside /run',
    severity: 'low',
    description: 'A named pipe is not below /run. The finding says whether a process has it open.',
    rationale:
      'A FIFO has meaning only while its processes run. Among stored files it outlives them, and hangs any backup ' +
      'or script that opens it as a file.',
    fix: 'Have the program put its FIFO below /run. Check with fuser that nothing has it open, then delete it.',
    references: ['file-hierarchy(7), Node Types'],
    controls: [],
    profiles: [...PROFILES],
  },
  entries: {
    types: ['fifo'],
    check(entry, context): void {
      if (isBelow(entry.path, '/run')) return;
      const { facts } = context;
      const { path } = entry;
      context.report({
        path,
        stat: entry,
        ...describeState(path, facts.usage.isOpen({ path, stat: entry }), facts),
        observed: `FIFO, ${describeAccess(entry, facts)}`,
        expected: 'FIFOs below /run only',
      });
    },
  },
};
