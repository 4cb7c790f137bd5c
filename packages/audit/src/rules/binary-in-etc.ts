import { isAtOrBelow } from '@hierwatch/contracts';
import type { Rule } from '../rule.ts';
import { describeAccess } from './support/modes.ts';

const ANY_EXECUTE = 0o111;
const ELF_MAGIC = '\x7fELF';

export const binaryInEtc: Rule = {
  info: {
    id: 'binary-in-etc',
    title: 'Compiled program in /etc',
    severity: 'medium',
    description:
      'A regular file below /etc has an execute bit and is in the ELF format. Scripts and symlinks pass. Only the ' +
      'FHS forbids this, so the systemd profile leaves the rule out.',
    rationale:
      'People review, copy and version /etc as text. A compiled program there escapes that review and the usual ' +
      'updates, and intruders use the place for that reason.',
    fix: 'Find out where the program came from. If it is wanted, move it to /usr/local/bin, /usr/local/libexec or /opt, and leave a symlink if something needs the old path.',
    references: ['FHS 3.0, 3.7.2'],
    controls: [],
    profiles: ['default', 'fhs', 'hardened'],
  },
  entries: {
    types: ['file'],
    check(entry, context): void {
      if ((entry.mode & ANY_EXECUTE) === 0 || !isAtOrBelow(entry.directory, '/etc')) return;
      if (entry.size < ELF_MAGIC.length || entry.readHead(ELF_MAGIC.length) !== ELF_MAGIC) return;
      context.report({
        path: entry.path,
        stat: entry,
        message: 'A compiled program lies among the configuration.',
        observed: `an executable ELF file, ${describeAccess(entry, context.facts)}`,
        expected: 'only configuration and scripts below /etc',
      });
    },
  },
};
