import { PROFILES } from '@hierwatch/contracts';
import type { Rule } from '../rule.ts';
import { anssi } from './support/controls.ts';
import { describeAccess } from './support/modes.ts';
import { SETGID, SETUID } from './support/writers.ts';

export const unpackagedSetuid: Rule = {
  info: {
    id: 'unpackaged-setuid',
    title: 'Setuid or setgid file from no package',
    severity: 'high',
    description:
      'A regular file is setuid or setgid, no dpkg or rpm package ships it, and no dpkg-statoverride entry gives it ' +
      'those bits.',
    rationale:
      'Such a program runs with its owner’s or group’s rights for whoever starts it. One from outside the package ' +
      'manager gets no security updates, and a setuid copy of a shell is a common way to keep root after a break-in.',
    fix: 'Find out who put it there. If it needs the bit, install it from a package or record it with dpkg-statoverride; if not, clear the bit with chmod ug-s.',
    references: [],
    controls: anssi('R56'),
    profiles: [...PROFILES],
  },
  notApplicable: ({ packages }) => (packages.available ? undefined : 'There is no dpkg or rpm database.'),
  entries: {
    types: ['file'],
    check(entry, context): void {
      const bits = entry.mode & (SETUID | SETGID);
      if (bits === 0) return;
      const { path } = entry;
      const { accounts, packages } = context.facts;
      if (((packages.overriddenMode(path) ?? 0) & bits) === bits || packages.ownerOf(path) !== undefined) return;
      const rights = [
        bits & SETUID && `the user ${accounts.userName(entry.uid)}`,
        bits & SETGID && `the group ${accounts.groupName(entry.gid)}`,
      ];
      context.report({
        path,
        stat: entry,
        message: `No package ships this file, which runs with the rights of ${rights.filter(Boolean).join(' and ')}.`,
        observed: describeAccess(entry, context.facts),
        expected: 'no setuid or setgid bit, or a package that ships the file',
      });
    },
  },
};
