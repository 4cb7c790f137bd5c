// Filesystems that store no Unix modes. Every entry shows the mode that the mount's options give, and chmod cannot help.
import type { Bytes } from '@hierwatch/contracts';
import type { Entry, Mount } from '@hierwatch/linux';
import { oncePer } from '../../once.ts';
import type { Facts, Observation, RuleContext } from '../../rule.ts';

const MASK_OPTIONS = 'fmask=0133,dmask=0022, or fmask=0177,dmask=0077 to keep others out altogether';
const OPTIONS_BY_TYPE = new Map([
  ...['vfat', 'msdos', 'exfat', 'ntfs', 'ntfs3', 'fuseblk'].map((type): [string, string] => [type, MASK_OPTIONS]),
  ...['cifs', 'smb3'].map((type): [string, string] => [type, 'file_mode=0644,dir_mode=0755']),
]);

const modelessMounts = oncePer(({ tree }: Facts) => ({
  exist: tree.mounts.all().some(({ type }) => OPTIONS_BY_TYPE.has(type)),
  /** Each rule reports a mount once. */
  reported: new Set<string>(),
}));

export function modelessMountOf(entry: Entry, facts: Facts): Mount | undefined {
  if (!modelessMounts(facts).exist) return undefined;
  const mount = entry.mount ?? facts.tree.mounts.holding(entry.directory);
  return OPTIONS_BY_TYPE.has(mount.type) ? mount : undefined;
}

/** What to do instead of a chmod or chown, if the path is on such a filesystem. */
export function mountOptionsAdvice(path: Bytes, { tree }: Facts): Bytes | undefined {
  const options = OPTIONS_BY_TYPE.get(tree.mounts.holding(path).type);
  return (
    options &&
    `chmod has no lasting effect here. Mount it with ${options}, and with uid= or gid= for whoever must write. ` +
      'Change its line in /etc/fstab or its mount unit, then unmount it and mount it again.'
  );
}

/** `finding.covers` starts with the id of the rule that reports. */
export function reportMountOnce(
  { path, type }: Mount,
  context: RuleContext,
  finding: { harm: Bytes; covers: string[] } & Pick<Observation, 'severity'>,
): void {
  const { reported } = modelessMounts(context.facts);
  const key = `${finding.covers[0]} ${path}`;
  if (reported.has(key)) return;
  reported.add(key);
  context.report({
    path,
    severity: finding.severity,
    floodKind: 'mount',
    covers: finding.covers,
    message: `${finding.harm} The filesystem (${type}) takes its modes from the options that it is mounted with.`,
    observed: 'mount options that give every user write access',
    expected: 'mount options that keep others from writing',
    advice: mountOptionsAdvice(path, context.facts),
  });
}
