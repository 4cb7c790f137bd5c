import { PROFILES } from '@hierwatch/contracts';
import type { Entry } from '@hierwatch/linux';
import type { Facts, Observation, Rule, Surroundings } from '../rule.ts';
import { anssi } from './support/controls.ts';
import { describeAccess } from './support/modes.ts';
import { adviseOnLink, legitimateLinkOf } from './support/packages/other-links.ts';
import { isNeededToBecomeRoot } from './support/packages/program-names.ts';
import { clauseAgainst, describeRights, packagedFilesOf, SETID } from './support/packages/setuid.ts';
import { isInPrivateLeftover } from './support/reach.ts';

/** Advice for a file that has no other name. */
function adviseOnLoneFile(entry: Entry, { parent }: Surroundings): Pick<Observation, 'advice' | 'remedy'> {
  const remedy = { action: 'restrict', mode: clauseAgainst(entry.mode) } as const;
  const liesAmongUsersFiles = parent !== undefined && (parent.uid !== 0 || (parent.mode & 0o022) !== 0);
  if (liesAmongUsersFiles && entry.uid === 0) {
    return {
      advice:
        'It belongs to root, and lies in a directory that others can write to. It may be a copy left as a way back to root, or a ' +
        'hard link that keeps an old, vulnerable version of an upgraded program. Clear the bit now, find out who put ' +
        'it there, and then remove it.',
      remedy,
    };
  }
  if (!liesAmongUsersFiles && isNeededToBecomeRoot(entry.name)) {
    return {
      advice:
        'Administrators may depend on it to become root. Install the packaged program, test it, and then remove this one.',
    };
  }
  return { remedy };
}

export const unpackagedSetuid: Rule = {
  info: {
    id: 'unpackaged-setuid',
    title: 'Setuid or setgid file from no package',
    severity: 'high',
    description:
      'A regular file is setuid or setgid, no dpkg or rpm package ships it, and neither a dpkg-statoverride entry nor ' +
      'one of SUSE’s permissions files gives it those bits. A hard link to a packaged program counts too.',
    rationale:
      'Such a program runs with its owner’s or group’s rights for whoever starts it. One from outside the package ' +
      'manager gets no security updates, and a setuid copy of a shell is a common way to keep root after a break-in.',
    fix: 'Find out who put it there. If it needs the bit, install it from a package or record it with dpkg-statoverride. If not, clear the bit; but remove a hard link instead, since it shares its mode with the original.',
    references: [],
    controls: anssi('R56'),
    profiles: [...PROFILES],
  },
  // A nested root is still checked, or a directory that looks like a root would hide its setuid files.
  notApplicable: ({ packages, nestedAt }: Facts) =>
    nestedAt !== undefined || packages.available ? undefined : 'There is no dpkg or rpm database.',
  entries: {
    types: ['file'],
    check(entry, context, surroundings): void {
      const bits = entry.mode & SETID;
      if (bits === 0 || isInPrivateLeftover(surroundings, context.facts)) return;
      const { path } = entry;
      const { facts } = context;
      if (((facts.packages.overriddenMode(path) ?? 0) & bits) === bits || packagedFilesOf(entry, facts).length > 0)
        return;
      const original = legitimateLinkOf(entry, facts);
      const rights = describeRights(bits, entry, facts);
      context.report({
        path,
        stat: entry,
        message:
          original === undefined
            ? `No package ships this file, which runs with the rights of ${rights}.`
            : `No package ships this hard link to ${original}, which runs with the rights of ${rights}.`,
        observed: describeAccess(entry, facts),
        expected: original === undefined ? 'no setuid or setgid bit, or a package that ships the file' : 'no such link',
        ...(entry.links > 1 ? adviseOnLink(entry, original, facts) : adviseOnLoneFile(entry, surroundings)),
      });
    },
  },
};
