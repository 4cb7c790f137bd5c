import { type Bytes, formatMode, PROFILES, shellWord } from '@hierwatch/contracts';
import type { Missing } from '@hierwatch/tmpfiles';
import type { Remedy } from '../remedy.ts';
import type { Facts, Rule } from '../rule.ts';
import { comparisonFor, placeOf, TYPE_NAMES } from './support/tmpfiles-comparison.ts';

function describeExpected({ type, expected }: Missing, { accounts }: Facts): Bytes {
  if (!expected) return type ? TYPE_NAMES[type] : 'a copy of the source that the line names';
  if (expected.type === 'symlink') return `a symlink to ${expected.target}`;
  const owner = `${accounts.userName(expected.uid)}:${accounts.groupName(expected.gid)}`;
  return `${TYPE_NAMES[expected.type]}, mode ${formatMode(expected.mode)}, owner ${owner}`;
}

function adviceFor({ path, line, blockedBy }: Missing): Bytes {
  const command = `systemd-tmpfiles --create${line.bootOnly ? ' --boot' : ''} --prefix=${shellWord(path)}`;
  if (!blockedBy) return `Create it with: ${command}`;
  if (blockedBy.reason === 'unsafe-transition') {
    return `Give ${blockedBy.obstacle} the same owner as the directory that it is reached from, with a line of its own. Then run: ${command}`;
  }
  if (blockedBy.reason === 'invalid-path') return `Correct the path in ${placeOf(line)}.`;
  return `Put ${blockedBy.obstacle} right, or correct the line. Then run: ${command}`;
}

/** Only a plain directory: the other types need content, a subvolume or a target. */
function remedyFor({ line, expected, blockedBy, inTrustedDirectory }: Missing): Remedy | undefined {
  if (!'dD'.includes(line.type) || expected?.type !== 'directory' || blockedBy || !inTrustedDirectory) return undefined;
  return { action: 'make-directory', mode: `0${formatMode(expected.mode)}`, uid: expected.uid, gid: expected.gid };
}

export const tmpfilesMissing: Rule = {
  info: {
    id: 'tmpfiles-missing',
    title: 'Path declared in tmpfiles.d is missing',
    severity: 'low',
    description: 'A path that a tmpfiles.d line creates does not exist.',
    rationale:
      'Services count on these paths being there with the right owner and mode. Without one, a service may fail when ' +
      'it next starts, or create the path itself with looser permissions. In a shared directory, any user can take the name first.',
    fix: 'Remove whatever blocks the line, then run systemd-tmpfiles --create for that path. If the path is no longer needed, remove the line.',
    references: ['tmpfiles.d(5)'],
    controls: [],
    profiles: [...PROFILES],
  },
  checkHost(context): void {
    for (const missing of comparisonFor(context).missing) {
      const { path, line, blockedBy, exemption } = missing;
      const outcome = blockedBy
        ? `A boot will not create it, because ${blockedBy.explanation}.`
        : 'The next boot will create it.';
      const remedy = remedyFor(missing);
      context.report({
        path,
        message: `${placeOf(line)} declares this path, but it does not exist. ${outcome}`,
        observed: 'nothing at this path',
        expected: describeExpected(missing, context.facts),
        advice: adviceFor(missing),
        source: line.source,
        details: { createdAtBoot: !blockedBy },
        ...(remedy && { remedy }),
        ...(exemption && { exemption }),
      });
    }
  },
};
