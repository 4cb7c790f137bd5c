// Lets the device and setuid rules stay quiet inside a leftover that a stale rule reports as a whole.
import { type Bytes, parentPath } from '@hierwatch/contracts';
import { ifSeen } from '@hierwatch/linux';
import { entryAt } from './engine/entry-at.ts';
import { descend } from './explain/descend.ts';
import { oncePer } from './once.ts';
import type { Facts, RuleContext } from './rule.ts';
import { staleVarTmp } from './rules/stale-var-tmp.ts';
import { isPrivateToRoot } from './rules/support/stale-tally.ts';
import { tmpfilesOverdue } from './rules/tmpfiles-overdue.ts';

const answersFor = oncePer((_facts: Facts) => new Map<Bytes, boolean>());

/** Runs the stale rules on this one directory, so that the answer cannot differ from what they report. */
function isReported(facts: Facts, directory: Bytes): boolean {
  const found = facts.tree.lstat(directory);
  if (!found || !isPrivateToRoot(directory, found.stat, facts)) return false;
  let reported = false;
  const context: RuleContext = {
    facts,
    report({ path, details, exemption }): void {
      reported ||= path === directory && details?.cause === 'private-leftover' && !exemption;
    },
    // The rules record their gaps when the scan itself runs them.
    unseen: () => {},
    attempt: (look) => ifSeen(look),
  };
  const rules = [staleVarTmp, tmpfilesOverdue].filter(({ info }) => facts.isEnabled(info.id));
  const chain = [entryAt(facts.tree, directory, found.stat)];
  for (const { path, visitor } of rules.flatMap((rule) => rule.watch?.(context) ?? [])) {
    if (path === parentPath(directory)) descend(facts.tree, path, visitor, chain);
  }
  return reported;
}

/**
 * Whether `directory` lies directly in /tmp or /var/tmp, is root's, is closed to group and others, and is a finding of
 * stale-var-tmp or tmpfiles-overdue. It is false for what cannot be seen, and in a nested root, where those rules do not run.
 */
export function isPrivateLeftover(facts: Facts, directory: Bytes): boolean {
  const parent = parentPath(directory);
  if (facts.nestedAt || (parent !== facts.realPath('/tmp') && parent !== facts.realPath('/var/tmp'))) return false;
  const answers = answersFor(facts);
  const answer = answers.get(directory) ?? ifSeen(() => isReported(facts, directory)) ?? false;
  answers.set(directory, answer);
  return answer;
}
