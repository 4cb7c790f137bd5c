import { type Bytes, baseName, formatMode, PROFILES } from '@hierwatch/contracts';
import type { Drift } from '@hierwatch/tmpfiles';
import type { Facts, Observation, Rule, RuleContext } from '../rule.ts';
import {
  excessBits,
  lacksNeededSticky,
  locksOwnerOut,
  remedyForDrift,
  workableMode,
  wouldWiden,
} from './support/drift-remedy.ts';
import { describeSide } from './support/drift-text.ts';
import { holdsFiles, isLastingPlace } from './support/hazards/lasting-data.ts';
import { locksDirectory } from './support/search-bits.ts';
import { isSharedDirectory } from './support/shared-tmp.ts';
import { comparisonFor, placeOf } from './support/tmpfiles-comparison.ts';
import { takeoverAbove } from './support/trust/exposure-fix.ts';

const SHARED_DIRECTORY = 'tmp-permissions and world-writable-dir judge the mode and owner of this directory.';
const LOCKING_LINE =
  'The declared mode would lock this directory. The fault is in the line, which tmpfiles-hazard judges.';
const ONLY_STRICTER = 'It is only stricter than declared, its owner keeps full use of it, and no boot will widen it.';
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

function howToMend(drift: Drift, expected: Bytes): Bytes {
  if (drift.aspect === 'type') {
    return `Move it aside${drift.revertsAtBoot ? ' before the next boot' : ''}, so that systemd-tmpfiles can create ${expected}.`;
  }
  if (drift.aspect === 'mode') {
    const workable = workableMode(drift, drift.expected);
    if (!wouldWiden(drift)) return `Set mode ${formatMode(workable)}.`;
    const narrowed = formatMode(drift.observed & ~excessBits(drift));
    const widen = `Setting mode ${formatMode(workable)} would widen access, so do that only if it is needed.`;
    return excessBits(drift) ? `Set mode ${narrowed}, which only takes access away. ${widen}` : widen;
  }
  const mend = MENDS[drift.aspect]?.(expected) ?? `Set ${expected}`;
  return wouldWiden(drift) ? `${mend}. This widens access, so first check that it is right.` : `${mend}.`;
}

function adviceFor(drift: Drift, expected: Bytes): Bytes {
  const { file, line } = drift.line.source;
  const change = file.startsWith('/etc/')
    ? `change ${placeOf(drift.line)}`
    : `copy ${file} to /etc/tmpfiles.d/${baseName(file)} and change line ${line} there`;
  const [mend, keep] = [howToMend(drift, expected), `If it is meant to be as it is, ${change}.`];
  return drift.onlyStricter && !locksOwnerOut(drift) ? `${keep} ${mend}` : `${mend} ${keep}`;
}

function exemptionFor(drift: Drift, facts: Facts): Bytes | undefined {
  const { aspect, path, stat } = drift;
  if (drift.exemption) return drift.exemption;
  const isAboutAccess = aspect === 'mode' || aspect === 'owner' || (aspect === 'group' && stat.uid !== 0);
  if (isAboutAccess && isSharedDirectory(path, facts)) return SHARED_DIRECTORY;
  const lineLocks = drift.aspect === 'mode' && stat.type === 'directory' && locksDirectory(drift.expected);
  if (lineLocks && !excessBits(drift) && !lacksNeededSticky(drift)) return LOCKING_LINE;
  // A boot that only takes a spare sticky bit from a directory that others cannot write to widens nothing.
  const losesSticky =
    drift.aspect === 'mode' && (stat.mode & ~drift.expected & 0o1000) !== 0 && (stat.mode & 0o022) !== 0;
  const bootWidens = drift.revertsAtBoot && (aspect !== 'mode' || wouldWiden(drift) || losesSticky);
  return drift.onlyStricter && !bootWidens && !locksOwnerOut(drift) ? ONLY_STRICTER : undefined;
}

function comesFromTakeover({ aspect, path, stat }: Drift, facts: Facts): boolean {
  const takeover = aspect === 'owner' || aspect === 'group' ? takeoverAbove(path, stat, facts) : undefined;
  return takeover !== undefined && (aspect === 'owner' || takeover.gid === stat.gid);
}

/** A line with + or = deletes a directory that is in its way, with everything in it. */
function losesData({ aspect, line, path, revertsAtBoot }: Drift, context: RuleContext): boolean {
  if (aspect !== 'type' || !revertsAtBoot || !(line.plus || line.replaceWrongType)) return false;
  return isLastingPlace(path, context.facts) && holdsFiles(path, context);
}

function describeDrift(drift: Drift, atSamePath: Drift[], context: RuleContext): Observation {
  const { path, stat, line, aspect, onlyStricter, revertsAtBoot } = drift;
  const observed = describeSide(drift, 'observed', context.facts.accounts);
  const expected = describeSide(drift, 'expected', context.facts.accounts);
  const found = `It ${aspect === 'type' ? 'is' : 'has'} ${observed}`;
  const stricter = onlyStricter ? `which is stricter${locksOwnerOut(drift) ? ' even for its owner' : ''}, ` : '';
  const isDataAtStake = losesData(drift, context);
  const loss = isDataAtStake ? ' The files in it will be lost.' : '';
  return {
    path,
    discriminator: drift.aspect === 'xattr' ? `xattr:${drift.name}` : aspect,
    message: `${found}, ${stricter}but ${placeOf(line)} asks for ${expected}. ${outcomeOf(drift)}${loss}`,
    observed,
    expected,
    advice: adviceFor(drift, expected),
    stat,
    source: line.source,
    details: { revertsAtBoot, onlyStricter },
    ...(onlyStricter && { severity: 'low' }),
    ...(isDataAtStake && { severity: 'high' }),
    remedy: remedyForDrift(drift, atSamePath),
    exemption: exemptionFor(drift, context.facts),
    floodKind: `${aspect}:${placeOf(line)}`,
  };
}

export const tmpfilesDrift: Rule = {
  info: {
    id: 'tmpfiles-drift',
    title: 'Path differs from its tmpfiles.d lines',
    severity: 'medium',
    description:
      'The type, mode, owner, group, link target, device number, ACL, extended attributes or file attributes of a path ' +
      'differ from what all tmpfiles.d lines together make of it. A disk that is only stricter is exempted, unless the ' +
      'next boot will widen it again or its owner is locked out: those are low. It is high where the next boot will ' +
      'replace a directory that holds files.',
    rationale:
      'tmpfiles.d states who may use a path. A looser mode or another owner opens it to accounts that were not meant ' +
      'to have it. A deliberate change that no line records is undone at the next boot, often long after anyone remembers it.',
    fix: 'Take away the access that the lines do not grant. Widen access only after checking that it is needed. If the change is intended, record it in a file of the same name in /etc/tmpfiles.d.',
    references: ['tmpfiles.d(5)'],
    controls: [],
    profiles: [...PROFILES],
  },
  checkHost(context): void {
    const byPath = new Map<Bytes, Drift[]>();
    for (const drift of comparisonFor(context).drift)
      byPath.set(drift.path, [...(byPath.get(drift.path) ?? []), drift]);
    for (const atSamePath of byPath.values()) {
      for (const drift of atSamePath) {
        if (!comesFromTakeover(drift, context.facts)) context.report(describeDrift(drift, atSamePath, context));
      }
    }
  },
};
