import { type Bytes, isBelow } from '@hierwatch/contracts';
import type { Tree } from '@hierwatch/linux';
import type { Facts, Observation, Rule } from '../rule.ts';
import { describeFound, destinationOf } from './support/layout.ts';

interface CompatLink {
  path: Bytes;
  /** The usual one first. */
  targets: Bytes[];
  mayBeAbsent?: boolean;
}

const MERGED_INTO_USR = ['/bin', '/sbin', '/lib', '/lib64'];
const MULTIARCH_LIBRARIES = /^\/usr\/lib\/[^/]+-linux-[^/]+$/;

/** One link into /usr is enough: a half-merged system is the case that does harm. */
function isMerged(tree: Tree): boolean {
  return MERGED_INTO_USR.some((path) => {
    const found = tree.lstat(path);
    return found?.stat.type === 'symlink' && isBelow(destinationOf(tree, found), '/usr');
  });
}

function usrLinks({ tree, profile }: Facts): CompatLink[] {
  const strict = profile === 'systemd';
  if (!strict && !isMerged(tree)) return [];
  return [
    { path: '/bin', targets: ['/usr/bin'] },
    // Under systemd, a /usr/sbin of its own is one finding, and the link to it is not a second.
    { path: '/sbin', targets: strict ? ['/usr/bin', '/usr/sbin'] : ['/usr/sbin', '/usr/bin'] },
    { path: '/lib', targets: ['/usr/lib'] },
    { path: '/lib64', targets: ['/usr/lib64', '/usr/lib'], mayBeAbsent: true },
    ...(strict ? [{ path: '/usr/sbin', targets: ['/usr/bin'] }] : []),
  ];
}

function faultOf({ path, targets, mayBeAbsent }: CompatLink, facts: Facts): Observation | undefined {
  const found = facts.tree.lstat(path);
  if (!found && mayBeAbsent) return undefined;
  if (found?.stat.type === 'symlink') {
    const destination = destinationOf(facts.tree, found);
    if (targets.some((target) => facts.realPath(target) === destination)) return undefined;
    if (path === '/lib64' && MULTIARCH_LIBRARIES.test(destination)) return undefined;
  }
  return {
    path,
    stat: found?.stat,
    message: `Programs that use ${path} do not reach ${targets[0]}.`,
    observed: describeFound(facts.tree, found),
    expected: `a symlink to ${targets[0]}`,
  };
}

export const compatSymlink: Rule = {
  info: {
    id: 'compat-symlink',
    title: 'Compatibility symlink is missing or wrong',
    severity: 'medium',
    description:
      '/var/run is not a symlink to /run; or one of /bin, /sbin, /lib and /lib64 links into /usr and another does ' +
      'not lead to its counterpart there. A wholly split /usr passes, except in the systemd profile, which demands ' +
      'a merged /usr and a /usr/sbin that links to /usr/bin. The FHS demands none of these links, so the fhs ' +
      'profile leaves the rule out. /lib64 may be absent, and so may /var/run in an image.',
    rationale:
      'Programs use the old and the new name for the same file. Where the two differ, a client misses its server’s ' +
      'socket, or an outdated command or library stays in use after an update.',
    fix: 'From a rescue system, move what the old path holds to the new one, then put the symlink in its place. On Debian, the usrmerge package does this for /usr.',
    references: ['file-hierarchy(7), Compatibility Symlinks'],
    controls: [],
    profiles: ['default', 'systemd', 'hardened'],
  },
  checkHost(context): void {
    const { facts } = context;
    // systemd makes /var/run at boot.
    const varRun = { path: '/var/run', targets: ['/run'], mayBeAbsent: !facts.tree.live };
    for (const link of [varRun, ...(context.attempt(() => usrLinks(facts)) ?? [])]) {
      const fault = context.attempt(() => faultOf(link, facts));
      if (fault) context.report(fault);
    }
  },
};
