import { type Bytes, baseName, formatMode, PROFILES } from '@hierwatch/contracts';
import type { Drift } from '@hierwatch/tmpfiles';
import type { Remedy } from '../remedy.ts';
import type { Facts, Rule } from '../rule.ts';
import { describeSide } from './support/drift-text.ts';
import { isSharedDirectory } from './support/shared-tmp.ts';
import { comparisonFor, placeOf } from './support/tmpfiles-comparison.ts';

const SETUID_OR_SETGID = 0o6000;
const SHARED_DIRECTORY = 'tmp-permissions and world-writable-dir judge the mode and owner of this directory.';
const MENDS: Partial<Record<Drift['aspect'], (expected: Bytes) => Bytes>> = {
  target: (expected) => `Replace it with a symlink that has ${expected}`,
  device: (expected) => `Replace it with a node that has ${expected}`,
  acl: (expected) => `Use setfacl to leave it with ${expected}`,
  'default-acl': (expected) => `Use setfacl to leave it with ${expected}`,
  xattr: (expected) => `Use setfattr to give it ${expected}`,
  attributes: (expected) => `Use chattr to leave it with ${expected}`,
};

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
      : (MENDS[aspect]?.(expected) ?? `Set ${expected}`);
  return `${mend}. If it is meant to be as it is, ${change}.`;
}

/** None where a user could redirect the command, where it would touch another name, or near a setuid or setgid file. */
function remedyFor(drift: Drift): Remedy | undefined {
  const { stat } = drift;
  if (drift.aspect !== 'mode' && drift.aspect !== 'owner' && drift.aspect !== 'group') return undefined;
  if (!drift.inTrustedDirectory || drift.blockedBy?.reason === 'immutable') return undefined;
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

function isLeftToTmpPermissions({ aspect, path, stat }: Drift, facts: Facts): boolean {
  const isCovered = aspect === 'mode' || aspect === 'owner' || (aspect === 'group' && stat.uid !== 0);
  return isCovered && isSharedDirectory(path, facts);
}

export const tmpfilesDrift: Rule = {
  info: {
    id: 'tmpfiles-drift',
    title: 'Path differs from its tmpfiles.d lines',
    severity: 'medium',
    description:
      'The type, mode, owner, group, link target, device number, ACL, extended attributes or file attributes of a path ' +
      'differ from what all tmpfiles.d lines together make of it. It is low where the disk is only stricter.',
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
      const { path, stat, line, aspect, onlyStricter, revertsAtBoot } = drift;
      const exemption =
        drift.exemption ?? (isLeftToTmpPermissions(drift, context.facts) ? SHARED_DIRECTORY : undefined);
      const observed = describeSide(drift, 'observed', context.facts.accounts);
      const expected = describeSide(drift, 'expected', context.facts.accounts);
      const found = `It ${aspect === 'type' ? 'is' : 'has'} ${observed}`;
      const asked = `${placeOf(line)} asks for ${expected}`;
      const remedy = remedyFor(drift);
      context.report({
        path,
        discriminator: drift.aspect === 'xattr' ? `xattr:${drift.name}` : aspect,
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
