import { type Bytes, isAtOrBelow, isBelow, PROFILES, toBytes } from '@hierwatch/contracts';
import { type Place, SYSTEM_PLACES, statusIn } from '../hierarchy/places.ts';
import type { Remedy } from '../remedy.ts';
import type { Facts, Observation, Rule } from '../rule.ts';
import { describeFound, destinationOf } from './support/layout.ts';

const MOUNTED_AT_BOOT = ['/dev', '/proc', '/run', '/sys'];
const USUALLY_LINKS = ['/bin', '/lib', '/sbin', '/usr/sbin', '/usr/local/man', '/var/lock', '/var/run'];

/** None where an empty directory would be the wrong thing, or only half of it. */
function remedyFor(path: Bytes, required: Place[]): Remedy | undefined {
  if ([...MOUNTED_AT_BOOT, ...USUALLY_LINKS].includes(path)) return undefined;
  if (required.some((place) => isBelow(place.path, path))) return undefined;
  return { action: 'make-directory', mode: path.endsWith('/tmp') ? '1777' : '0755', uid: 0, gid: 0 };
}

function faultAt({ path, purpose }: Place, required: Place[], { tree }: Facts): Observation | undefined {
  const mount = tree.mounts.at(path);
  if (mount && !tree.holdsFiles(mount)) return undefined;
  const target = tree.stat(path);
  if (target?.stat.type === 'directory') return undefined;
  const found = tree.lstat(path);
  if (!tree.live && !target) {
    const destination = found ? destinationOf(tree, found) : path;
    if (MOUNTED_AT_BOOT.some((top) => isAtOrBelow(destination, top))) return undefined;
  }
  return {
    path,
    stat: found?.stat,
    message: `This required directory ${found ? 'is something else' : 'does not exist'}. Its purpose: ${toBytes(purpose)}`,
    observed: describeFound(tree, found),
    expected: 'a directory, or a symlink to one',
    remedy: found ? undefined : remedyFor(path, required),
  };
}

export const requiredPathMissing: Rule = {
  info: {
    id: 'required-path-missing',
    title: 'Required directory is missing',
    severity: 'medium',
    description:
      'A required directory is absent, or is neither a directory nor a symlink to one. The fhs profile requires all ' +
      'that the FHS does, such as /opt, /srv and the directories of /usr/local. The systemd profile requires the ' +
      'core of /etc, /usr and /var, with /tmp, /run, /dev, /proc and /sys. The default and hardened profiles require ' +
      'only what both do. An image need not hold what is mounted at boot.',
    rationale:
      'Programs and packages use these paths without checking for them. Where one is missing they fail, or create ' +
      'it with whatever owner and mode they happen to have.',
    fix: 'Move aside whatever has the name, then create the directory or reinstall the package that ships it (base-files or filesystem).',
    references: ['FHS 3.0, 3.2', 'FHS 3.0, 4.2', 'FHS 3.0, 4.9.2', 'FHS 3.0, 5.2', 'file-hierarchy(7)'],
    controls: [],
    profiles: [...PROFILES],
  },
  checkHost(context): void {
    const required = SYSTEM_PLACES.filter((place) => statusIn(context.facts.profile, place) === 'required');
    const faulty: Bytes[] = [];
    for (const place of required) {
      if (faulty.some((path) => isBelow(place.path, path))) continue;
      const fault = context.attempt(() => faultAt(place, required, context.facts));
      if (!fault) continue;
      faulty.push(place.path);
      context.report(fault);
    }
  },
};
