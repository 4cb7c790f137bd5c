// The sources that say what mode and owner a path is meant to have.
import { type Bytes, formatMode, parentPath } from '@hierwatch/contracts';
import type { PackagedFile, PermissionOverride, Permissions } from '@hierwatch/linux';
import type { Line } from '@hierwatch/tmpfiles';
import type { Facts } from '../../../rule.ts';

export interface Baseline extends Permissions {
  /** For a sentence: "the package sudo". */
  source: Bytes;
}

/** The name that apt and dnf take. */
export function packageName(file: PackagedFile): Bytes {
  return file.package.replace(/:.*/, '');
}

export function packageBaseline(file: PackagedFile): Baseline {
  return { ...file.permissions, source: `the package ${packageName(file)}` };
}

export function isStatOverride({ file }: PermissionOverride): boolean {
  return file.endsWith('/statoverride');
}

export function overrideBaseline(override: PermissionOverride): Baseline {
  return { ...override, source: isStatOverride(override) ? 'its dpkg-statoverride entry' : override.file };
}

/** dpkg applies an override to the name that the package lists, so it also holds for a diverted file. */
export function overrideOf(path: Bytes, files: PackagedFile[], { packages }: Facts): PermissionOverride | undefined {
  const overrides = packages.overrides();
  return [path, ...files.map((file) => file.path)].map((name) => overrides.get(name)).find(Boolean);
}

/** The tmpfiles.d lines that apply to a path, including recursive ones above it. */
export function tmpfilesLinesFor(path: Bytes, { tmpfiles, tmpfilesQueries }: Facts): Line[] {
  const linesAt = (place: Bytes): Line[] => tmpfilesQueries.shieldsOf(tmpfiles.config.boot, place);
  const lines = linesAt(path);
  for (let below = path; below !== '/'; below = parentPath(below)) {
    lines.push(...linesAt(parentPath(below)).filter(({ type }) => type === 'Z' || type === 'A'));
  }
  // This one also finds a line that names the path through a symlink.
  const modeLine = tmpfiles.modeLineFor(path);
  return modeLine ? [...lines, modeLine] : lines;
}

export function tmpfilesBaseline({ source, mode, user, group }: Line): Baseline {
  return { source: source.file, mode: mode?.bits, user: user?.id, group: group?.id };
}

/** Undefined if the name has no account that can be seen, so that nothing can be compared. */
export function idOf(
  kind: 'user' | 'group',
  account: Bytes | number | undefined,
  { accounts }: Facts,
): number | undefined {
  if (typeof account !== 'string') return account;
  if (account === 'root') return 0;
  const answer = accounts[kind](account);
  return typeof answer === 'string' ? undefined : answer.id;
}

/** Such as "mode 0755, owner root:root". */
export function describeBaseline({ mode, user, group }: Permissions): Bytes {
  const owner =
    user === undefined && group === undefined ? '' : `owner ${user ?? ''}${group === undefined ? '' : `:${group}`}`;
  return [mode === undefined ? '' : `mode ${formatMode(mode)}`, owner].filter(Boolean).join(', ');
}

/** Says how to put a package's own file back. For an image it gives no command, which would act on the scanning host. */
export function reinstallAdvice(file: PackagedFile, { tree }: Facts): Bytes {
  const name = packageName(file);
  if (!tree.live || !/^\w[\w.+-]*$/.test(name)) return `Reinstall the package ${name} in that system.`;
  return file.manager === 'dpkg'
    ? `Reinstall the package: apt-get install --reinstall ${name}`
    : `Reinstall the package ${name} with dnf or zypper.`;
}
