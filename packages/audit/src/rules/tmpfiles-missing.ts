import { type Bytes, formatMode, PROFILES, parentPath, shellWord, toBytes } from '@hierwatch/contracts';
import type { Missing } from '@hierwatch/tmpfiles';
import type { Remedy } from '../remedy.ts';
import type { Facts, Rule, RuleContext } from '../rule.ts';
import { placeToEdit } from './support/config-scopes.ts';
import { rootOption } from './support/root-option.ts';
import { locksDirectory } from './support/search-bits.ts';
import { breaksSharedDirectory, correctedLine } from './support/shared-tmp.ts';
import { comparisonFor, placeOf, TYPE_NAMES } from './support/tmpfiles-comparison.ts';

function describeExpected({ type, expected }: Missing, { accounts }: Facts): Bytes {
  if (!expected) return type ? TYPE_NAMES[type] : 'a copy of the source that the line names';
  if (expected.type === 'symlink') return `a symlink to ${expected.target}`;
  const owner = `${accounts.userName(expected.uid)}:${accounts.groupName(expected.gid)}`;
  return `${TYPE_NAMES[expected.type]}, mode ${formatMode(expected.mode)}, owner ${owner}`;
}

/** --root does not keep systemd-tmpfiles from following a symlink out of an image. */
function leadsThroughLink(path: Bytes, context: RuleContext): boolean {
  for (let above = parentPath(path); above !== '/'; above = parentPath(above)) {
    if (context.attempt(() => context.facts.tree.readLink(above)) !== undefined) return true;
  }
  return false;
}

function howToCreate({ path, line }: Missing, context: RuleContext): Bytes {
  const { facts } = context;
  if (!facts.tree.live && leadsThroughLink(path, context)) return 'boot the image.';
  // --prefix is a path as the lines spell it, without the root.
  const prefix = toBytes(shellWord(path));
  return `run: systemd-tmpfiles${rootOption(facts)} --create${line.bootOnly ? ' --boot' : ''} --prefix=${prefix}`;
}

function adviceFor(missing: Missing, context: RuleContext): Bytes {
  const { line, blockedBy } = missing;
  const create = howToCreate(missing, context);
  if (breaksSharedDirectory(line))
    return `In ${placeToEdit(line)}, write \`${correctedLine(line)}\` instead. Then ${create}`;
  if (!blockedBy) return `To create it, ${create}`;
  if (blockedBy.reason === 'unsafe-transition') {
    return `Give ${blockedBy.obstacle} the same owner as the directory that it is reached from, with a line of its own. Then ${create}`;
  }
  if (blockedBy.reason === 'invalid-path') return `Correct the path in ${placeOf(line)}.`;
  return `Put ${blockedBy.obstacle} right, or correct the line. Then ${create}`;
}

/** Only a plain directory: the other types need content, a subvolume or a target. */
function remedyFor({ line, expected, blockedBy, inTrustedDirectory }: Missing): Remedy | undefined {
  if (!'dD'.includes(line.type) || expected?.type !== 'directory' || blockedBy || !inTrustedDirectory) return undefined;
  if (breaksSharedDirectory(line) || locksDirectory(expected.mode)) return undefined;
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
    fix: 'Remove whatever blocks the line, then have systemd-tmpfiles create that path, with the command that the finding gives. If the path is no longer needed, remove the line.',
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
        advice: adviceFor(missing, context),
        source: line.source,
        details: { createdAtBoot: !blockedBy },
        ...(remedy && { remedy }),
        ...(exemption && { exemption }),
      });
    }
  },
};
