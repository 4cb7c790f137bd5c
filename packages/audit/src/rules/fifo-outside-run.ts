import { isBelow, PROFILES } from '@hierwatch/contracts';
import type { Rule } from '../rule.ts';
import { describeAccess } from './support/modes.ts';

export const fifoOutsideRun: Rule = {
  info: {
    id: 'fifo-outside-run',
    title: 'FIFO outside /run',
    severity: 'low',
    description: 'A named pipe is not below /run.',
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
      context.report({
        path: entry.path,
        stat: entry,
        message: 'A FIFO lies outside /run.',
        observed: `FIFO, ${describeAccess(entry, context.facts)}`,
        expected: 'FIFOs below /run only',
        remedy: { action: 'remove' },
      });
    },
  },
};
