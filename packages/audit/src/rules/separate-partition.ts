import type { Rule } from '../rule.ts';
import { cis } from './support/controls.ts';
import { describePlacement, placementOf, unlessLive } from './support/mounts.ts';

export const separatePartition: Rule = {
  info: {
    id: 'separate-partition',
    title: 'Directory without a filesystem of its own',
    severity: 'low',
    description:
      '/tmp, /var, /var/tmp, /var/log or /home is no mount of its own. A tmpfs, a subvolume or a remote mount ' +
      'counts; a directory that is bound onto itself does not. Only the hardened profile has this rule, and it does ' +
      'not apply to an image.',
    rationale:
      'Users and services can fill these directories. On a filesystem of its own, a full one does not stop the ' +
      'rest of the system, and it can have stricter mount options.',
    fix: 'Give the directory a partition or a logical volume, or for /tmp a tmpfs. Move its contents while nothing uses them.',
    references: [],
    controls: cis('1.1.2.1.1', '1.1.2.3.1', '1.1.2.4.1', '1.1.2.5.1', '1.1.2.6.1'),
    profiles: ['hardened'],
  },
  notApplicable: unlessLive,
  checkHost(context): void {
    for (const path of ['/tmp', '/var', '/var/tmp', '/var/log', '/home']) {
      const placement = placementOf(path, context);
      if (!placement || placement.isMountPoint) continue;
      context.report({
        path,
        message: `Filling this directory fills ${placement.mount.path} too.`,
        observed: describePlacement(placement),
        expected: 'a mount of its own',
      });
    }
  },
};
