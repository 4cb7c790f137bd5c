// A [[package]] rule: files must be exactly as their rpm recorded them. dpkg records no modes or owners.
import { formatMode } from '@hierwatch/contracts';
import type { Rule } from '../rule.ts';
import { describeAccess } from '../rules/support/modes.ts';
import { idOf } from '../rules/support/packages/baselines.ts';
import type { PackageDemands } from './policy.ts';

export function packageRule({ packages, unchanged }: PackageDemands): Omit<Rule, 'info'> {
  return {
    notApplicable: ({ packages: installed }) =>
      installed.recordsPermissions ? undefined : 'Only rpm records modes and owners.',
    checkHost(context): void {
      const { facts } = context;
      facts.packages.forEachRecordedFile(
        ({ package: name, permissions: { mode, user, group }, mayDiffer }, path, stat) => {
          if (packages && !packages.includes(name)) return;
          const differs = {
            mode: mode !== undefined && stat.type !== 'symlink' && !mayDiffer?.mode && stat.mode !== mode,
            owner: user !== undefined && !mayDiffer?.user && idOf('user', user, facts) !== stat.uid,
            group: group !== undefined && !mayDiffer?.group && idOf('group', group, facts) !== stat.gid,
          };
          const changed = unchanged.filter((attribute) => differs[attribute]);
          if (changed.length === 0) return;
          const message = `The package ${name} gave this path another ${changed.join(' and ')}.`;
          const expected = `mode ${formatMode(mode ?? stat.mode)}, owner ${user}:${group}`;
          context.report({ path, stat, message, observed: describeAccess(stat, facts), expected });
        },
        (problem) => context.unseen(problem),
      );
    },
  };
}
