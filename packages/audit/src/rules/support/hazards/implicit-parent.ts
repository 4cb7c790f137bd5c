import { type Bytes, isAtOrBelow, isBelow, parentPath } from '@hierwatch/contracts';
import type { Line } from '@hierwatch/tmpfiles';
import type { RuleContext } from '../../../rule.ts';
import { fieldWord, renderLine } from '../line-text.ts';
import type { Harm, Hazard } from './hazard.ts';

/** Where systemd stops on its way to the line's path, for a change of owner. */
function obstacleOf(line: Line, context: RuleContext): Bytes | undefined {
  const { missing, unseen } = context.facts.tmpfiles.comparison;
  const hidden = unseen.find(({ path, deliberate }) => !deliberate && isAtOrBelow(line.path, path));
  if (hidden) {
    const explanation = `${hidden.path}: ${hidden.explanation}`;
    context.unseen({ path: line.source.file, reason: hidden.reason, explanation, deliberate: false });
  }
  const failure = missing.find((each) => each.line === line)?.blockedBy;
  return failure?.reason === 'unsafe-transition' ? failure.obstacle : undefined;
}

/** `d /home/app/one/two 0750 app app` */
export const implicitParent: Hazard = {
  id: 'implicit-parent',
  judge(line, { config, user }, context): Harm | undefined {
    if (user || !'fdDvqQpLcbC'.includes(line.type)) return undefined;
    const { tree, accounts, tmpfilesQueries, realPath } = context.facts;
    const obstacle = obstacleOf(line, context);
    if (obstacle === undefined) return undefined;
    const declaredOwner = (path: Bytes): number | undefined =>
      tmpfilesQueries.linesAt(config.boot, path).find((each) => each.user)?.user?.id;
    const ownerOf = (path: Bytes): number =>
      declaredOwner(path) ?? context.attempt(() => tree.stat(path))?.stat.uid ?? 0;

    const above = parentPath(obstacle);
    const parents: Bytes[] = [];
    let path = parentPath(line.path);
    for (; path !== '/' && path !== above && realPath(path) !== above; path = parentPath(path)) parents.unshift(path);
    // Any other unsafe step was set up on purpose or on the disk, and tmpfiles-missing explains it.
    if (!isBelow(path, '/') || declaredOwner(obstacle) !== undefined || ownerOf(obstacle) !== 0) return undefined;
    if (parents.length === 0 || ownerOf(above) === 0) return undefined;

    const owner = accounts.userName(ownerOf(above));
    const undeclared = parents.filter((parent) => declaredOwner(parent) === undefined);
    return {
      severity: 'low',
      message: `${line.path} is never created. No line gives ${obstacle} an owner, so it falls to root, and systemd refuses to step into it from a directory of ${owner}.`,
      corrected: [
        ...undeclared.map((parent) => `d ${fieldWord(parent.replaceAll('%', '%%'))} - ${owner}`),
        renderLine(line),
      ],
      note: `This gives ${owner} the directories in between.`,
    };
  },
};
