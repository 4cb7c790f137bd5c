import type { Rule } from '../rule.ts';
import { cis } from './support/controls.ts';
import { placementOf, unlessLive } from './support/mounts.ts';

const ALLOWED_WITHOUT = {
  nodev: 'device nodes work',
  nosuid: 'setuid and setgid bits work',
  noexec: 'programs can run',
};

export const tmpMountOptions: Rule = {
  info: {
    id: 'tmp-mount-options',
    title: 'Temporary filesystem without protective options',
    severity: 'low',
    description:
      '/tmp, /var/tmp or /dev/shm is a mount of its own and lacks nodev or nosuid; in the hardened profile, noexec ' +
      'too. Each missing option is a finding. The FHS is silent on mount options, so the fhs profile leaves the rule ' +
      'out. It does not apply to an image.',
    rationale:
      'Every user can write to these directories. The options keep a device node, a setuid file or a program that ' +
      'was put there from being of any use.',
    fix: 'Add the option in /etc/fstab or the mount unit, and remount. Try noexec with care: some installers and runtimes execute files from these directories.',
    references: ['file-hierarchy(7)'],
    controls: cis(...['1', '2', '5'].flatMap((mount) => ['2', '3', '4'].map((option) => `1.1.2.${mount}.${option}`))),
    profiles: ['default', 'systemd', 'hardened'],
  },
  notApplicable: unlessLive,
  checkHost(context): void {
    const wanted: (keyof typeof ALLOWED_WITHOUT)[] = ['nodev', 'nosuid'];
    if (context.facts.profile === 'hardened') wanted.push('noexec');
    const judged = new Set<string>();
    for (const directory of ['/tmp', '/var/tmp', '/dev/shm']) {
      const placement = placementOf(directory, context);
      if (!placement?.isMountPoint || judged.has(placement.path)) continue;
      const { path, mount } = placement;
      judged.add(path);
      // An automount point has no options of its own until something uses it.
      if (mount.kind === 'autofs') continue;
      for (const option of wanted.filter((each) => !mount.options.includes(each))) {
        context.report({
          path,
          discriminator: option,
          message: `Any user can write to this mount, and ${ALLOWED_WITHOUT[option]} on it.`,
          observed: `${mount.type} mounted without ${option}`,
          expected: `mounted with ${wanted.join(',')}`,
        });
      }
    }
  },
};
