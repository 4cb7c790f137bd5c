import { type Bytes, baseName, formatMode, PROFILES } from '@hierwatch/contracts';
import type { Drift } from '@hierwatch/tmpfiles';
import type { Remedy } from '../remedy.ts';
import type { Facts, Rule } from '../rule.ts';
import { comparisonFor, placeOf, TYPE_NAMES } from './support/tmpfiles-comparison.ts';

const SETUID_OR_SETGID = 0o6000;

function describe(drift: Drift, side: 'observed' | 'expected', { accounts }: Facts): Bytes {
  switch (drift.aspect) {
    case 'type':
      return TYPE_NAMES[drift[side]];
    case 'mode':
      return `mode ${formatMode(drift[side])}`;
    case 'owner':
      return `owner ${accounts.userName(drift[side])}`;
    case 'group':
      return `group ${accounts.groupName(drift[side])}`;
  }
}

function outcomeOf({ aspect, revertsAtBoot, blockedBy }: Drift): Bytes {
  if (revertsAtBoot) {
    return aspect === 'type' ? 'The next boot will delete and replace it.' : 'The next boot will revert it.';
  }
  return `A boot will not revert it${blockedBy ? `, because ${blockedBy.explanation}` : ''}.`;
}

function adviceFor({ aspect, line, revertsAtBoot }: Drift, expected: Bytes): Bytes {
  const { file } = line.source;
  const change = file.startsWith('/etc/')
    ? `change ${placeOf(line)}`
    : `copy ${file} to /etc/tmpfiles.d/${baseName(file)} and change line ${line.source.line} there`;
  const mend =
    aspect === 'type'
      ? `Move it aside${revertsAtBoot ? ' before the next boot' : ''}, so that systemd-tmpfiles can create ${expected}`
      : `Set ${expected}`;
  return `${mend}. If it is meant to be as it is, ${change}.`;
}

/** None where a user could redirect the command, where it would touch another name, or near a setuid or setgid file. */
function remedyFor(drift: Drift): Remedy | undefined {
  const { stat } = drift;
  if (drift.aspect === 'type' || !drift.inTrustedDirectory || drift.blockedBy?.reason === 'immutable') return undefined;
  const isDirectory = stat.type === 'directory';
  if (!isDirectory && stat.links > 1) return undefined;
  const mode = drift.aspect === 'mode' ? drift.expected : stat.mode;
  if (!isDirectory && (mode & SETUID_OR_SETGID) !== 0) return undefined;
  if (drift.aspect === 'owner') return { action: 'set', uid: drift.expected };
  if (drift.aspect === 'group') return { action: 'set', gid: drift.expected };
  // These group bits are an ACL's mask. Without the ACL, a chmod would give them to the owning group.
  if ('aA'.includes(drift.line.type)) return undefined;
  return { action: 'set', mode: `0${formatMode(mode)}` };
}

export const tmpfilesDrift: Rule = {
  info: {
    id: 'tmpfiles-drift',
    title: 'Path differs from its tmpfiles.d lines',
    severity: 'medium',
    description:
      'The type, mode, owner or group of a path differs from what all tmpfiles.d lines together make of it. ' +
      'It is low where the mode on disk is only stricter.',
    rationale:
      'tmpfiles.d states who may use a path. A looser mode or another owner opens it to accounts that were not meant ' +
      'to have it. A deliberate change that no line records is undone at the next boot, often long after anyone remembers it.',
    fix: 'Restore what the lines declare. If the change is intended, record it in a file of the same name in /etc/tmpfiles.d.',
    references: ['tmpfiles.d(5)'],
    controls: [],
    profiles: [...PROFILES],
  },
  checkHost(context): void {
    for (const drift of comparisonFor(context).drift) {
      const { path, stat, line, aspect, onlyStricter, revertsAtBoot, exemption } = drift;
      const observed = describe(drift, 'observed', context.facts);
      const expected = describe(drift, 'expected', context.facts);
      const found = `It ${aspect === 'type' ? 'is' : 'has'} ${observed}`;
      const asked = `${placeOf(line)} asks for ${expected}`;
      const remedy = remedyFor(drift);
      context.report({
        path,
        discriminator: aspect,
        message: `${found}, ${onlyStricter ? 'which is stricter, ' : ''}but ${asked}. ${outcomeOf(drift)}`,
        observed,
        expected,
        advice: adviceFor(drift, expected),
        stat,
        source: line.source,
        details: { revertsAtBoot, onlyStricter },
        ...(onlyStricter && { severity: 'low' }),
        ...(remedy && { remedy }),
        ...(exemption && { exemption }),
      });
    }
  },
};
