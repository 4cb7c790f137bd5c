import { type Bytes, baseName, PROFILES } from '@hierwatch/contracts';
import type { Rule } from '../rule.ts';
import { reportUserProblems } from './support/user-tmpfiles-problems.ts';

function adviceFor(file: Bytes): Bytes {
  if (file.startsWith('/etc/')) return `Correct or delete the line in ${file}.`;
  if (file.startsWith('/run/'))
    return `Correct the program that writes ${file}: an edit would be lost at the next boot.`;
  const override = `/etc/tmpfiles.d/${baseName(file)}`;
  return `An update would undo an edit of this file. Supply what the line needs, or put a corrected copy at ${override}.`;
}

export const tmpfilesInvalid: Rule = {
  info: {
    id: 'tmpfiles-invalid',
    title: 'tmpfiles.d line that systemd rejects',
    severity: 'medium',
    description:
      'systemd rejects a line of an effective tmpfiles.d file, for its syntax, a specifier, or an unknown user or group. ' +
      'It is low in the user-tmpfiles.d files of login users.',
    rationale:
      'systemd drops the whole line and still counts its run as a success. What the line should create is missing ' +
      'after the next boot, what it should clean piles up, and what it should protect from cleanup is deleted.',
    fix: 'Correct the line, or create the account that it names. To change a file of a package, put a copy with the same name in /etc/tmpfiles.d.',
    references: ['tmpfiles.d(5), Configuration File Format'],
    controls: [],
    profiles: [...PROFILES],
  },
  checkHost(context): void {
    const { boot, unseen } = context.facts.tmpfiles.config;
    for (const problem of unseen) context.unseen(problem);

    // All the pieces of a file in the wrong encoding share a fingerprint, and make one finding.
    const reported = new Set<string>();
    for (const { source, message, fingerprint } of boot.invalid) {
      const identity = `${source.file}\0${fingerprint}`;
      if (reported.has(identity)) continue;
      reported.add(identity);
      context.report({
        path: source.file,
        discriminator: fingerprint,
        message: `systemd ignores line ${source.line}. ${message}`,
        observed: message,
        expected: `a line that systemd ${boot.systemdVersion} accepts`,
        advice: adviceFor(source.file),
        source,
      });
    }
    reportUserProblems(context);
  },
};
