import { type Bytes, baseName, PROFILES, type Severity } from '@hierwatch/contracts';
import type { CapabilitySets, Entry, FileCapabilities, PackagedFile } from '@hierwatch/linux';
import type { Facts, Observation, Rule, RuleContext, Surroundings } from '../rule.ts';
import { overrideOf, packageName, reinstallAdvice } from './support/packages/baselines.ts';
import {
  amountsToRoot,
  capabilitiesSetByScript,
  isMinor,
  knownProgram,
} from './support/packages/known-capabilities.ts';
import { adviseOnLink, legitimateLinkOf } from './support/packages/other-links.ts';
import { EXECUTABLE } from './support/packages/setuid.ts';
import { isInPrivateLeftover } from './support/reach.ts';
import { shellPath } from './support/shell-path.ts';

/** As setcap takes it. */
function formatCapabilities({ permitted, inheritable, effective }: FileCapabilities): Bytes {
  const byFlags = new Map<string, string[]>();
  for (const name of new Set([...permitted, ...inheritable])) {
    const flags = `${effective ? 'e' : ''}${inheritable.includes(name) ? 'i' : ''}${permitted.includes(name) ? 'p' : ''}`;
    byFlags.set(flags, [...(byFlags.get(flags) ?? []), name]);
  }
  return [...byFlags].map(([flags, names]) => `${names.join(',')}=${flags}`).join(' ');
}

function listNames(names: string[]): Bytes {
  const shown = [...names.filter(amountsToRoot), ...names.filter((name) => !amountsToRoot(name))].slice(0, 5);
  return shown.join(', ') + (names.length > shown.length ? ` and ${names.length - shown.length} more` : '');
}

/** What the file's package, its install script or a permissions file gives it. */
function intendedCapabilities(
  entry: Entry,
  files: PackagedFile[],
  { parent }: Surroundings,
  facts: Facts,
): CapabilitySets {
  const { packages } = facts;
  const names = files.flatMap((file) => {
    if (file.manager === 'rpm') return [];
    const name = baseName(file.path);
    const known = knownProgram(name);
    const listed = known?.packages.includes(packageName(file)) ? known.capabilities : [];
    return [...listed, ...capabilitiesSetByScript(packages.installScriptOf(file), name)];
  });
  // With no database to ask, as on Arch, a well-known name counts where only root can have put it.
  const isSystemProgram =
    entry.uid === 0 && parent?.uid === 0 && /^(\/usr)?\/(s?bin|lib|lib64|libexec)\//.test(entry.path);
  if (!packages.available && isSystemProgram) names.push(...(knownProgram(entry.name)?.capabilities ?? []));
  const recorded = [...files.map((file) => file.permissions), overrideOf(entry.path, files, facts)].flatMap(
    (each) => each?.capabilities ?? [],
  );
  const permitted = [...names, ...recorded.flatMap((sets) => sets.permitted)];
  // A capability that everyone is permitted gives no more by being inheritable too.
  return { permitted, inheritable: [...permitted, ...recorded.flatMap((sets) => sets.inheritable)] };
}

function assess(
  extra: CapabilitySets,
  { rootUid }: FileCapabilities,
  { tree }: Facts,
): { severity: Severity; effect: Bytes } {
  const names = listNames(extra.permitted.length > 0 ? extra.permitted : extra.inheritable);
  // In the image of an unprivileged container, the namespace's root is the owner of the image's top directory.
  if (rootUid !== 0 && rootUid !== tree.stat('/')?.stat.uid) {
    return { severity: 'low', effect: `It has ${names}, but only in user namespaces whose root is uid ${rootUid}.` };
  }
  if (extra.permitted.length === 0) {
    return {
      severity: 'low',
      effect: `It may use ${names} when started by a process that was given the same, as by pam_cap.`,
    };
  }
  if (extra.permitted.some(amountsToRoot))
    return { severity: 'high', effect: `It runs with ${names}, which amounts to root.` };
  return { severity: extra.permitted.every(isMinor) ? 'low' : 'medium', effect: `It runs with ${names}.` };
}

/** Advice for capabilities that were added to a file. `kept` are those that it is meant to have. */
function adviseOnAdded(
  entry: Entry,
  kept: FileCapabilities,
  severity: Severity,
  facts: Facts,
): Pick<Observation, 'advice' | 'remedy'> {
  const keptText = formatCapabilities(kept);
  if (keptText) {
    return {
      advice: `Find out who added them, and leave only those that the program needs: setcap '${keptText}' ${shellPath(facts, entry.path)}`,
    };
  }
  if (severity === 'low') {
    return {
      advice:
        'If a service needs this, AmbientCapabilities= in its unit gives it to that service alone. Then take it off the file.',
    };
  }
  return { remedy: { action: 'remove-capabilities' } };
}

function check(entry: Entry, context: RuleContext, surroundings: Surroundings): void {
  if ((entry.mode & EXECUTABLE) === 0) return;
  const { facts } = context;
  const actual = facts.capabilitiesOf(entry);
  if (!actual || actual.permitted.length + actual.inheritable.length === 0) return;
  if (isInPrivateLeftover(surroundings, facts)) return;

  const { path } = entry;
  const files = facts.packages.filesAt(path, knownProgram(entry.name)?.packages);
  const [file] = files;
  const isChanged = context.attempt(() => facts.packages.checkContent(path, files)) === 'changed';
  const intended = isChanged
    ? { permitted: [], inheritable: [] }
    : intendedCapabilities(entry, files, surroundings, facts);
  const select = (isIntended: boolean): FileCapabilities => ({
    ...actual,
    permitted: actual.permitted.filter((name) => intended.permitted.includes(name) === isIntended),
    inheritable: actual.inheritable.filter((name) => intended.inheritable.includes(name) === isIntended),
  });
  const extra = select(false);
  if (extra.permitted.length + extra.inheritable.length === 0) return;

  const { severity, effect } = assess(extra, actual, facts);
  const kept = select(true);
  let cause = facts.packages.available ? 'No package ships this file.' : 'No package database accounts for it.';
  let fix = adviseOnAdded(entry, kept, severity, facts);
  if (file && isChanged) {
    cause = `Its content is not what the package ${packageName(file)} installed.`;
    fix = { ...fix, advice: `Find out who replaced it. ${reinstallAdvice(file, facts)}` };
  } else if (file) {
    cause = `The package ${packageName(file)} does not give it that.`;
    // Removing everything from a program that is meant to have other capabilities would leave it broken.
    if (fix.remedy && intended.permitted.length > 0)
      fix = { advice: `Find out who changed them. ${reinstallAdvice(file, facts)}` };
  } else if (entry.links > 1) {
    const original = legitimateLinkOf(entry, facts);
    if (original !== undefined) cause = `It is a hard link to ${original} that no package ships.`;
    fix = adviseOnLink(entry, original, facts);
  }
  context.report({
    path,
    stat: entry,
    severity,
    message: `${effect} ${cause}`,
    observed: formatCapabilities(actual),
    expected: formatCapabilities(kept) || 'no capabilities',
    ...fix,
  });
}

export const fileCapability: Rule = {
  info: {
    id: 'file-capability',
    title: 'Program with capabilities that no package gave it',
    severity: 'high',
    description:
      'An executable file has capabilities beyond those that its package, its install script or a SUSE permissions file ' +
      'gives it, or it has capabilities and its content differs from the package’s digest. It is high where they amount ' +
      'to root, as cap_setuid, cap_dac_override and cap_sys_admin do. It is low where they are only inheritable, apply ' +
      'only in a user namespace, or are minor ones such as cap_net_bind_service. The rest are medium.',
    rationale:
      'File capabilities give parts of root’s power to whoever runs the program, and several of them lead to all of it. ' +
      'They do not show in ls or in a search for setuid files, which makes them a quiet way to keep root.',
    fix: 'Remove them with setcap -r. If a service needs one, give it to that service alone with AmbientCapabilities= in its unit.',
    references: ['capabilities(7), File capabilities', 'setcap(8)'],
    controls: [],
    profiles: [...PROFILES],
  },
  entries: { types: ['file'], check },
};
