import { type Bytes, baseName, PROFILES } from '@hierwatch/contracts';
import type { ContentCheck, Entry, PackagedFile } from '@hierwatch/linux';
import type { Facts, Observation, Rule, RuleContext } from '../rule.ts';
import { anssi, cis } from './support/controls.ts';
import { describeAccess } from './support/modes.ts';
import {
  type Baseline,
  idOf,
  isStatOverride,
  overrideBaseline,
  overrideOf,
  packageBaseline,
  packageName,
  reinstallAdvice,
  tmpfilesBaseline,
} from './support/packages/baselines.ts';
import { isFullyListed, shippedProgramsNamed } from './support/packages/debian-setuid.ts';
import { handsOverItsRights, isNeededToBecomeRoot } from './support/packages/program-names.ts';
import {
  clauseAgainst,
  describeBits,
  describeRights,
  EXECUTABLE,
  packagedFilesOf,
  SETGID,
  SETID,
  SETUID,
} from './support/packages/setuid.ts';

type Verdict = Omit<Observation, 'path' | 'observed'>;

/** What a package installs: from rpm's record, or for dpkg from the table. */
function shippedBaselines(file: PackagedFile): Baseline[] {
  const baseline = packageBaseline(file);
  if (file.manager === 'rpm') return [baseline];
  return shippedProgramsNamed(baseName(file.path))
    .filter(({ packages }) => packages.includes(packageName(file)))
    .flatMap(({ mode, user, groups }) => groups.map((group) => ({ ...baseline, mode, user, group })));
}

/** The entry's bits that no baseline grants to its present owner or group. */
function ungrantedBits(entry: Entry, baselines: Baseline[], facts: Facts): number {
  const grants = (bit: number, kind: 'user' | 'group', id: number): boolean =>
    baselines.some(
      (baseline) =>
        (baseline.mode ?? 0) & bit && (baseline[kind] === undefined || isAccount(kind, baseline[kind], id, facts)),
    );
  const setuid = entry.mode & SETUID && !grants(SETUID, 'user', entry.uid) ? SETUID : 0;
  return setuid | (entry.mode & SETGID && !grants(SETGID, 'group', entry.gid) ? SETGID : 0);
}

/** A name that cannot be looked up may be a directory account. It may then stand for any id that has no other name. */
function isAccount(kind: 'user' | 'group', account: Bytes | number, id: number, facts: Facts): boolean {
  const expected = idOf(kind, account, facts);
  return expected === undefined ? id !== 0 && typeof facts.accounts[kind](id) === 'string' : expected === id;
}

/** Whether the package is known to install this file without the bit. */
function isKnownToLackBit(file: PackagedFile): boolean {
  return file.manager === 'rpm' ? file.mayDiffer?.mode === false : isFullyListed(packageName(file));
}

function changedContent(entry: Entry, file: PackagedFile, facts: Facts): Verdict {
  const mayClearBit = entry.links === 1 && !isNeededToBecomeRoot(entry.name);
  return {
    message: `Its content is not what the package ${packageName(file)} installed, and it runs with the rights of ${describeRights(entry.mode, entry, facts)}.`,
    expected: 'the content that its package installed',
    advice: `Unless you replaced it yourself, treat this as a break-in and keep a copy as evidence. ${reinstallAdvice(file, facts)}`,
    remedy: mayClearBit ? { action: 'restrict', mode: clauseAgainst(entry.mode) } : undefined,
    floodKind: 'content',
  };
}

function judgeBits(
  entry: Entry,
  files: [PackagedFile, ...PackagedFile[]],
  content: ContentCheck | undefined,
  facts: Facts,
): Verdict | undefined {
  const [file] = files;
  const name = packageName(file);
  const override = overrideOf(entry.path, files, facts);
  // dpkg installs a file as its override says, whatever the package holds.
  const shipped = override && isStatOverride(override) ? [] : files.flatMap(shippedBaselines);
  if (ungrantedBits(entry, shipped, facts) === 0) return undefined;

  // A local setting can give the bit on purpose, but it does not make a setuid shell safe.
  const isDangerous = handsOverItsRights(baseName(file.path));
  const local = override ? [overrideBaseline(override)] : [];
  if (ungrantedBits(entry, local, facts) !== 0) {
    const line = facts.tmpfiles.modeLineFor(entry.path);
    if (line) local.push(tmpfilesBaseline(line));
  }
  const baselines = isDangerous ? shipped : [...shipped, ...local];
  const bits = ungrantedBits(entry, baselines, facts);
  if (bits === 0) return undefined;

  const rights = describeRights(bits, entry, facts);
  const forAnotherAccount = baselines.find(({ mode = 0 }) => mode & bits);
  if (forAnotherAccount) {
    const { source, user, group } = forAnotherAccount;
    const intended = [bits & SETUID && `the user ${user}`, bits & SETGID && `the group ${group}`]
      .filter(Boolean)
      .join(' and ');
    return {
      message: `It runs with the rights of ${rights}, but ${source} gives it those of ${intended}.`,
      expected: `${describeBits(bits)} for ${intended}`,
      advice: `Find out who changed its owner. ${reinstallAdvice(file, facts)}`,
      floodKind: 'owner',
    };
  }

  const expected = `no ${describeBits(bits)} bit`;
  if (!isDangerous && !override && !files.some(isKnownToLackBit)) {
    return {
      severity: 'low',
      message: `It runs with the rights of ${rights}, and nothing records whether the package ${name} means it to.`,
      expected: `${expected}, or a record that it needs one`,
      advice: `Check the documentation of ${name}. Clear the bit only if the program does not need it.${file.manager === 'dpkg' ? ' If it does, record that with dpkg-statoverride.' : ''}`,
      floodKind: 'unknown',
    };
  }
  const setting = local.find(({ mode = 0 }) => mode & bits);
  // With the packaged content, this path is the inode's own name. Otherwise it may be a link to a real setuid program.
  const evenIfLinked = content === 'same' && entry.links > 1 ? true : undefined;
  return {
    severity: entry.mode & EXECUTABLE ? 'high' : 'low',
    message: isDangerous
      ? `This program from the package ${name} is ${describeBits(bits)}, so whoever runs it gets the rights of ${rights}.`
      : `It runs with the rights of ${rights}, but ${override ? overrideBaseline(override).source : `the package ${name}`} does not make it ${describeBits(bits)}.`,
    expected,
    advice: `Clear the bit, and find out who set it.${setting ? ` Also change ${setting.source}, which would set it again.` : ''}`,
    remedy: { action: 'restrict', mode: clauseAgainst(bits), evenIfLinked },
  };
}

function check(entry: Entry, context: RuleContext): void {
  if ((entry.mode & SETID) === 0) return;
  const { facts } = context;
  const { path } = entry;
  const [file, ...others] = packagedFilesOf(entry, facts);
  if (!file) return;
  const content = context.attempt(() => facts.packages.checkContent(path, [file, ...others]));
  const verdict =
    content === 'changed' ? changedContent(entry, file, facts) : judgeBits(entry, [file, ...others], content, facts);
  if (verdict) context.report({ path, stat: entry, observed: describeAccess(entry, facts), ...verdict });
  else if (content === 'unknown') {
    const explanation =
      'Its content was not compared: its package records no digest of a kind that this host can compute.';
    context.unseen({ path, reason: 'no-digest', explanation, deliberate: true });
  }
}

export const unexpectedSetuid: Rule = {
  info: {
    id: 'unexpected-setuid',
    title: 'Packaged file with a setuid or setgid bit that it should not have',
    severity: 'high',
    description:
      'A packaged file is setuid or setgid, and its package does not install it so, or does so for another owner or ' +
      'group, or its content differs from the package’s digest. rpm records modes. dpkg does not, so its files are ' +
      'compared with dpkg-statoverride and with a table of what Debian and Ubuntu ship. A bit that nothing speaks for ' +
      'or against is low. A bit set by an override, a SUSE permissions file or tmpfiles.d is accepted, except on a ' +
      'shell, an interpreter or a tool such as find or cp.',
    rationale:
      'One chmod on find or a shell gives root to every local user, and so does a program copied over a setuid one. ' +
      'Both keep a familiar, packaged name, so a list of setuid files looks normal.',
    fix: 'Clear a bit that was added, and reinstall the package of a file that was changed. Find out who did it, since it takes root.',
    references: ['rpm(8), VERIFY OPTIONS', 'dpkg-statoverride(1)', 'deb-md5sums(5)'],
    controls: [...cis('7.1.13'), ...anssi('R56')],
    profiles: [...PROFILES],
  },
  notApplicable: ({ packages }) => (packages.available ? undefined : 'There is no dpkg or rpm database.'),
  entries: { types: ['file'], check },
};
