import { type Bytes, joinPath, PROFILES } from '@hierwatch/contracts';
import { placeAt, statusIn } from '../hierarchy/places.ts';
import type { Facts, Rule, RuleContext } from '../rule.ts';
import { describeFound } from './support/layout.ts';
import { relocationAdvice } from './support/relocation-advice.ts';

const FIXED_DIRECTORIES = ['/', '/usr', '/usr/local', '/var'];

function isKnown(path: Bytes, { profile }: Facts): boolean {
  const place = placeAt(path);
  return place !== undefined && statusIn(profile, place) !== undefined;
}

function judge(directory: Bytes, name: Bytes, context: RuleContext): void {
  const { facts } = context;
  const path = joinPath(directory, name);
  if (isKnown(path, facts)) return;
  const realPath = joinPath(facts.realPath(directory), name);
  const mount = facts.tree.mounts.at(realPath);
  // A call on a remote mount may hang, and its name is all that matters here.
  const isLeftAlone = mount !== undefined && !facts.tree.holdsFiles(mount);
  const found = isLeftAlone ? undefined : facts.tree.lstat(realPath);
  if (!found && !isLeftAlone) return;
  context.report({
    path: realPath,
    stat: found?.stat,
    message: `The hierarchy has no place of this name in ${directory}.`,
    observed: mount ? `a mount point (${mount.type})` : describeFound(facts.tree, found),
    expected: `only the standard entries in ${directory}`,
    advice: relocationAdvice(realPath, found?.stat, facts),
  });
}

export const unknownDirectory: Rule = {
  info: {
    id: 'unknown-directory',
    title: 'Entry that is not part of the hierarchy',
    severity: 'low',
    description:
      'An entry directly in /, /usr, /usr/local or /var is no place of the hierarchy. The fhs and systemd profiles ' +
      'know only the places of their own specification: fhs reports /efi, and systemd reports /opt, /usr/libexec and ' +
      '/usr/local. The default and hardened profiles know both, and exempt what distributions add, such as /snap ' +
      'and /var/www.',
    rationale:
      'Backups, partition sizes, security policy and the next administrator all go by the standard places. Data ' +
      'kept elsewhere is easily left out of each of them.',
    fix: 'Move software to /opt or /usr/local, served data to /srv and a program’s state to /var/lib. If the place is deliberate, waive the finding.',
    references: ['FHS 3.0, 3.1', 'FHS 3.0, 4.1', 'FHS 3.0, 4.9.2', 'FHS 3.0, 5.1', 'file-hierarchy(7)'],
    controls: [],
    profiles: [...PROFILES],
  },
  checkHost(context): void {
    for (const directory of FIXED_DIRECTORIES.filter((path) => isKnown(path, context.facts))) {
      context.attempt(() => {
        for (const name of context.facts.tree.list(directory)) context.attempt(() => judge(directory, name, context));
      });
    }
  },
};
