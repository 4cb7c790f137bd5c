import { formatMode, PROFILES } from '@hierwatch/contracts';
import type { Rule } from '../rule.ts';
import { anssi, cis, stig } from './support/controls.ts';
import { OTHERS_WRITE, STICKY } from './support/modes.ts';
import { worldWritable } from './support/world-writable.ts';

export const worldWritableDir: Rule = {
  info: {
    id: 'world-writable-dir',
    title: 'World-writable directory without the sticky bit',
    severity: 'high',
    description: 'A directory, anywhere, is writable by every user and has no sticky bit.',
    rationale:
      'Whoever can write to a directory can delete, rename or replace every file in it, whatever those files’ own ' +
      'modes are. Any local account can thus swap a file that a service or root is about to use.',
    fix: 'Take write access from others, and give it to a group if several accounts need it. If every user must write there, set the sticky bit.',
    references: ['file-hierarchy(7), Unprivileged Write Access'],
    controls: [...cis('7.1.11'), ...stig('232245'), ...anssi('R54')],
    profiles: [...PROFILES],
  },
  entries: {
    types: ['directory'],
    check(entry, context, surroundings): void {
      if ((entry.mode & (OTHERS_WRITE | STICKY)) !== OTHERS_WRITE) return;
      context.report(
        worldWritable(entry, context.facts, surroundings, {
          harm: 'Any user can delete or replace the files in this directory.',
          expected: `mode ${formatMode(entry.mode & ~OTHERS_WRITE)}, or ${formatMode(entry.mode | STICKY)} if all must write`,
        }),
      );
    },
  },
};
