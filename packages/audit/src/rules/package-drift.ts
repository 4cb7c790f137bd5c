import { type Bytes, formatMode, PROFILES } from '@hierwatch/contracts';
import type { PackagedFile, Stat } from '@hierwatch/linux';
import type { Remedy } from '../remedy.ts';
import type { Facts, Observation, Rule, RuleContext } from '../rule.ts';
import { describeAccess } from './support/modes.ts';
import {
  type Baseline,
  describeBaseline,
  idOf,
  isStatOverride,
  overrideBaseline,
  packageBaseline,
  tmpfilesBaseline,
  tmpfilesLinesFor,
} from './support/packages/baselines.ts';
import { clauseForExtraBits, type Drift, driftFrom } from './support/packages/drift.ts';
import { SETGID, SETID, SETUID } from './support/packages/setuid.ts';
import { takeoverAbove } from './support/trust/exposure-fix.ts';

/** On these, modes and owners come from the mount's options. */
const WITHOUT_OWN_MODES = /^(vfat|msdos|exfat|ntfs3?|iso9660|udf)$/;
/** Programs and their fixed data. Elsewhere a service may depend on the owner that it was given. */
const PROGRAM_FILES = /^\/(usr|bin|sbin|lib|lib64|boot)(\/|$)/;

/** A package's record, without what the package itself expects to change. */
function verifiedBaseline(file: PackagedFile): Baseline {
  const baseline = packageBaseline(file);
  for (const field of ['mode', 'user', 'group'] as const) if (file.mayDiffer?.[field]) baseline[field] = undefined;
  return baseline;
}

function remedyFor(
  path: Bytes,
  stat: Stat,
  drift: Drift,
  baseline: Baseline,
  isConfig: boolean,
  facts: Facts,
): Remedy | undefined {
  const mode = clauseForExtraBits(drift.extraBits);
  // chown would also clear a program's setuid bit and capabilities.
  const isPrivileged = stat.type === 'file' && ((stat.mode & SETID) !== 0 || baseline.capabilities !== undefined);
  const mayChown = PROGRAM_FILES.test(path) && !isConfig && !isPrivileged;
  // Giving a file to any account but root would widen that account's access.
  const toRoot = (kind: 'user' | 'group', from: number): { from: number; to: number } | undefined =>
    drift[kind] && mayChown && idOf(kind, baseline[kind], facts) === 0 ? { from, to: 0 } : undefined;
  const owner = toRoot('user', stat.uid);
  const group = toRoot('group', stat.gid);
  // With the wrong owner or group left in place, the service may reach the file only through the extra bits.
  const isMisowned = (kind: 'user' | 'group', id: number): boolean =>
    ![0, id].includes(idOf(kind, baseline[kind], facts) ?? id);
  if (isMisowned('user', stat.uid) || isMisowned('group', stat.gid)) return undefined;
  if (!mode && !owner && !group) return drift.lostSticky ? { action: 'set', mode: '+t' } : undefined;
  return { action: 'restrict', mode, owner, group };
}

function describeDrift(stat: Stat, drift: Drift, { accounts }: Facts): Bytes {
  const parts = [
    drift.extraBits !== 0 && `its mode ${formatMode(stat.mode)} is wider`,
    drift.lostSticky && 'it has lost its sticky bit',
    drift.user && `it belongs to the user ${accounts.userName(stat.uid)}`,
    drift.group && `it belongs to the group ${accounts.groupName(stat.gid)}`,
  ];
  return parts.filter(Boolean).join(', and ');
}

/** `baselines` are the records that the path is held to. It passes in each respect in which it matches any of them. */
function judge(
  path: Bytes,
  stat: Stat,
  baselines: Baseline[],
  isConfig: boolean,
  facts: Facts,
): Observation | undefined {
  const [first] = baselines;
  if (!first || !driftFrom(stat, baselines, [], facts)) return undefined;
  const { mounts } = facts.tree;
  // A mount point shows the top of another filesystem, and the packaged directory lies hidden below it.
  if ((path !== '/' && mounts.at(path)) || WITHOUT_OWN_MODES.test(mounts.holding(path).type)) return undefined;

  const lines = tmpfilesLinesFor(path, facts);
  const allowances = lines.map(tmpfilesBaseline);
  // With an ACL, the group bits show its mask.
  if (lines.some(({ type }) => type === 'a' || type === 'A'))
    allowances.push({ source: '', mode: (first.mode ?? 0) | 0o070 });
  const drift = driftFrom(stat, baselines, allowances, facts);
  if (!drift) return undefined;
  // unexpected-setuid reports a program that runs as the wrong user or group.
  if (stat.type === 'file' && stat.mode & SETUID) drift.user = false;
  if (stat.type === 'file' && stat.mode & SETGID) drift.group = false;
  const takeover = takeoverAbove(path, stat, facts);
  if (takeover) drift.user = false;
  if (takeover?.gid === stat.gid) drift.group = drift.groupGainsAccess = false;
  const changes = describeDrift(stat, drift, facts);
  if (!changes) return undefined;

  const givesAccess = drift.extraBits !== 0 || drift.lostSticky || drift.user || drift.groupGainsAccess;
  const expected = describeBaseline(first);
  return {
    path,
    stat,
    severity: givesAccess ? 'medium' : 'low',
    message: `It differs from what ${first.source} records: ${changes}.`,
    observed: describeAccess(stat, facts),
    expected: `${expected}, or stricter`,
    advice: `Check that no service depends on the change, and then restore ${expected}. To keep the change, record it ${first.source.includes('statoverride') ? 'with dpkg-statoverride' : 'in a z line in /etc/tmpfiles.d'}.`,
    remedy: remedyFor(path, stat, drift, first, isConfig, facts),
    floodKind: drift.user || drift.group ? 'owner' : 'mode',
  };
}

function checkHost(context: RuleContext): void {
  const { facts } = context;
  const { packages, tree } = facts;
  const overrides = context.attempt(() => packages.overrides());
  if (!overrides) return;
  const judged = new Set<Bytes>();
  const report = (path: Bytes, stat: Stat, baselines: Baseline[], isConfig: boolean): void => {
    judged.add(path);
    const observation = judge(path, stat, baselines, isConfig, facts);
    if (observation) context.report(observation);
  };

  for (const [path, override] of overrides) {
    const found = isStatOverride(override) ? context.attempt(() => tree.lstat(path)) : undefined;
    // A symlink on the way may be a service account's, and could lead the fix to any file.
    if (found?.path === path && found.stat.type !== 'symlink')
      report(path, found.stat, [overrideBaseline(override)], true);
  }

  packages.forEachRecordedFile(
    (file, path, stat) => {
      if (stat.type !== file.type || stat.type === 'symlink') return;
      const override = overrides.get(path);
      if (judged.has(path) || (!override && !driftFrom(stat, [verifiedBaseline(file)], [], facts))) return;
      const files = packages.filesAt(path).filter(({ permissions }) => permissions.mode !== undefined);
      const baselines = [...(override ? [overrideBaseline(override)] : []), ...files.map(verifiedBaseline)];
      report(path, stat, baselines, file.isConfig ?? false);
    },
    (problem) => context.unseen(problem),
  );
}

export const packageDrift: Rule = {
  info: {
    id: 'package-drift',
    title: 'Packaged file with a wider mode or another owner',
    severity: 'medium',
    description:
      'A file or directory gives its group or others more access than its rpm package or its dpkg-statoverride entry ' +
      'records, or has another owner or group. A stricter mode, or a change of owner to root, is no finding, and another ' +
      'group that gains no access is low. %ghost files, what %verify leaves open, and what tmpfiles.d or SUSE’s ' +
      'permissions files set are accepted. dpkg records no modes of its own, so other Debian files are not compared.',
    rationale:
      'Packagers choose modes and owners so that only the right accounts can read or change a file. A chmod or chown ' +
      'made to get past an error tends to stay, and exposes settings, data or programs to other accounts.',
    fix: 'Restore the recorded mode and owner. If the change is intended, record it in tmpfiles.d or with dpkg-statoverride, so that it also survives an upgrade.',
    references: ['rpm(8), VERIFY OPTIONS', 'dpkg-statoverride(1)', 'permissions(5) of SUSE'],
    controls: [],
    profiles: [...PROFILES],
  },
  notApplicable: ({ packages }) => (packages.available ? undefined : 'There is no dpkg or rpm database.'),
  checkHost,
  checksNestedRoots: true,
};
