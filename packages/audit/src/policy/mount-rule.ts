// A [[mount]] rule. It judges the options in force, and never /etc/fstab.
import { isAtOrBelow } from '@hierwatch/contracts';
import type { Mount } from '@hierwatch/linux';
import type { Facts, Rule, RuleContext } from '../rule.ts';
import {
  describePlacement,
  isBoundOntoItself,
  type Placement,
  placementOf,
  unlessLive,
} from '../rules/support/mounts.ts';
import { expectedOfMount } from './describe.ts';
import type { MountDemands } from './policy.ts';

const isRemovable = ({ type, path }: Mount): boolean =>
  type === 'iso9660' || type === 'udf' || /^(\/run)?\/media\//.test(path);

/** Btrfs and ZFS lie on disks, though their device numbers do not say so. */
const isOnDisk = ({ filesystem, type }: Mount): boolean =>
  !filesystem.startsWith('0:') || type === 'btrfs' || type === 'zfs';

const KINDS: Record<NonNullable<MountDemands['every']>, (mount: Mount) => boolean> = {
  local: (mount) =>
    mount.kind === 'local' &&
    isOnDisk(mount) &&
    mount.path !== '/' &&
    !['/boot', '/efi'].some((top) => isAtOrBelow(mount.path, top)),
  nfs: ({ type }) => type === 'nfs' || type === 'nfs4',
  removable: (mount) => mount.kind !== 'autofs' && isRemovable(mount),
};

function mountsOf(kind: NonNullable<MountDemands['every']>, { tree: { mounts } }: Facts): Mount[] {
  return mounts.all().filter((mount) => KINDS[kind](mount) && !isBoundOntoItself(mount, mounts));
}

function judge(placement: Placement, demands: MountDemands, context: RuleContext): void {
  const { path, mount, isMountPoint } = placement;
  if (mount.kind === 'autofs' && demands.options) {
    const explanation = 'Its options are not known until something mounts it, which a scan never does.';
    context.unseen({ path, reason: 'autofs-mount', explanation, deliberate: false });
    return;
  }
  const inForce = [...mount.options, ...mount.filesystemOptions.filter((option) => option !== 'rw')];
  const missing = demands.options?.filter((option) => !inForce.includes(option)) ?? [];
  const wrongs = [
    demands.separate && !isMountPoint && 'is no mount of its own',
    missing.length > 0 && `is mounted without ${missing.join(', ')}`,
  ].filter(Boolean);
  if (wrongs.length === 0) return;
  const where = isMountPoint ? mount.type : describePlacement(placement);
  context.report({
    path,
    message: `This directory ${wrongs.join(', and ')}.`,
    observed: `${where}, with ${mount.options.join(',')}`,
    expected: expectedOfMount(demands),
  });
}

export function mountRule(demands: MountDemands): Omit<Rule, 'info'> {
  const { path = '/', every, ifSeparate } = demands;
  return {
    notApplicable(facts): string | undefined {
      const notLive = unlessLive(facts);
      if (notLive) return notLive;
      if (every) return mountsOf(every, facts).length > 0 ? undefined : `There is no ${every} mount.`;
      const mount = facts.tree.mounts.at(path) ?? facts.tree.mounts.at(facts.realPath(path));
      const isSeparate = mount && !isBoundOntoItself(mount, facts.tree.mounts);
      return ifSeparate && !isSeparate ? 'It is no mount of its own.' : undefined;
    },
    checkHost(context): void {
      for (const mount of every ? mountsOf(every, context.facts) : [])
        judge({ path: mount.path, mount, isMountPoint: true }, demands, context);
      if (every) return;
      const placement = placementOf(path, context);
      if (placement) judge(placement, demands, context);
      else if (demands.separate && context.facts.ifSeen(() => !context.facts.tree.stat(path))) {
        context.report({
          path,
          message: 'This directory does not exist.',
          observed: 'nothing',
          expected: expectedOfMount(demands),
        });
      }
    },
  };
}
