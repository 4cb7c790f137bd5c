// Puts what a path rule found into words.
import { type Bytes, formatMode } from '@hierwatch/contracts';
import type { AclEntry, Entry } from '@hierwatch/linux';
import type { Facts, Observation } from '../rule.ts';
import { describeAccess } from '../rules/support/modes.ts';
import { TYPE_NAMES } from '../rules/support/tmpfiles-comparison.ts';
import type { AllowedAccounts } from './accounts.ts';
import { describeBits, describeSeconds, expectedOfPath, forbidsOnly } from './describe.ts';
import type { EntryJudge, Faults } from './judge-entry.ts';

function describeAclEntry({ tag, id = 0, permissions }: AclEntry, { accounts }: Facts): Bytes {
  const letters = [...'rwx'].map((letter, place) => (permissions & (4 >> place) ? letter : '-')).join('');
  return `${tag}:${tag === 'user' ? accounts.userName(id) : accounts.groupName(id)}:${letters}`;
}

function absenceNote(allowed: AllowedAccounts | undefined): Bytes {
  const absent = allowed?.absentNames() ?? [];
  return absent.length > 0 && absent.length === allowed?.names.length
    ? ` (this system has no ${allowed.kind} ${absent.join(' or ')})`
    : '';
}

export function describeFaults(
  entry: Entry,
  faults: Faults,
  judge: EntryJudge,
  facts: Facts,
): Pick<Observation, 'message' | 'observed' | 'expected'> {
  const { accounts } = facts;
  const { maxMode = 0 } = judge.demands;
  const acl = faults.aclEntries.map((each) => describeAclEntry(each, facts)).join(', ');
  const bits = judge.demands.ifMode && entry.mode & judge.demands.ifMode;
  const wrongs = [
    faults.isForbidden && (bits ? `has ${describeBits(bits)}` : 'must not exist'),
    faults.extraBits &&
      `has mode ${formatMode(entry.mode)}, ${forbidsOnly(maxMode) ? `with ${describeBits(faults.extraBits)}` : `which is more than ${formatMode(maxMode)} allows`}`,
    faults.missingBits && `lacks ${describeBits(faults.missingBits)}`,
    acl && 'has an ACL that grants more than the mode may',
    faults.owner && `belongs to ${accounts.userName(entry.uid)}${absenceNote(judge.owners)}`,
    faults.group && `has the group ${accounts.groupName(entry.gid)}${absenceNote(judge.groups)}`,
    faults.isTooOld && `has not been modified for over ${describeSeconds(judge.demands.maxAge ?? 0)}`,
  ];
  const observed = [
    faults.isForbidden && !bits && TYPE_NAMES[entry.type],
    entry.type === 'symlink'
      ? `owner ${accounts.userName(entry.uid)}:${accounts.groupName(entry.gid)}`
      : describeAccess(entry, facts),
    acl && `ACL ${acl}`,
    // Not its age, which would make the finding change with every scan.
    faults.isTooOld &&
      `last modified ${new Date(Math.max(entry.mtime / 1000, -8e15)).toISOString().replace(/\.\d+/, '')}`,
  ];
  return {
    message: `This ${entry.type.replace('-', ' ')} ${wrongs.filter(Boolean).join(', and ')}.`,
    observed: observed.filter(Boolean).join(', '),
    expected: expectedOfPath(judge.demands),
  };
}
