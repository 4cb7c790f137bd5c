import type { Rule } from '../rule.ts';

const COMMAND_DIRECTORIES = new Set(['/bin', '/sbin', '/usr/bin', '/usr/sbin', '/usr/local/bin', '/usr/local/sbin']);
/** Arch's perl package puts these on the search path. */
const PERL_DIRECTORY = /^\/usr\/bin\/(core|site|vendor)_perl$/;

export const subdirInBin: Rule = {
  info: {
    id: 'subdir-in-bin',
    title: 'Directory among the commands',
    severity: 'low',
    description:
      'A real directory is in the bin or sbin of /, /usr or /usr/local. A symlink, such as /usr/bin/X11, passes. ' +
      'The default and hardened profiles exempt Arch’s directories for Perl scripts, and the fhs profile does not. ' +
      'Only the FHS forbids this, so the systemd profile leaves the rule out.',
    rationale:
      'The search path does not reach into subdirectories, so what lies there is no command. It is usually an ' +
      'archive that was unpacked in the wrong place, and that nobody updates.',
    fix: 'Move the directory to /opt, /usr/local/lib or /usr/libexec, and link its commands into the bin directory.',
    references: ['FHS 3.0, 3.4.2', 'FHS 3.0, 3.16.2', 'FHS 3.0, 4.4.2', 'FHS 3.0, 4.10.2'],
    controls: [],
    profiles: ['default', 'fhs', 'hardened'],
  },
  entries: {
    types: ['directory'],
    check(entry, context): void {
      if (entry.directory.length > '/usr/local/sbin'.length || !COMMAND_DIRECTORIES.has(entry.directory)) return;
      const isStock = context.facts.profile !== 'fhs' && PERL_DIRECTORY.test(entry.path);
      context.report({
        path: entry.path,
        stat: entry,
        message: `A directory lies among the commands in ${entry.directory}.`,
        observed: 'a directory',
        expected: `only commands and symlinks in ${entry.directory}`,
        exemption: isStock ? 'Arch keeps Perl scripts here, and adds the directory to the search path.' : undefined,
      });
    },
  },
};
