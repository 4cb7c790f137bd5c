import { readFileSync } from 'node:fs';
import { Accounts, type Tree } from '@hierwatch/linux';
import type { Line, LineSet } from '../line.ts';
import { behaviourOf } from '../versions.ts';
import { adjust } from './adjust.ts';
import { copyTree } from './copy.ts';
import { createNode } from './create-node.ts';
import { CREATED_TYPE } from './created-type.ts';
import { inCreationOrder } from './order.ts';
import { type PlanOptions, Run } from './run.ts';

/** A line with a credential acts only if the service manager passes one, which cannot be known from outside. */
export function isUnpredictable(line: Line): boolean {
  return line.fromCredential || line.type === 'k' || line.type === 'K';
}

function applyLine(run: Run, line: Line): void {
  const type = CREATED_TYPE[line.type];
  if (type) createNode(run, line, type);
  else if (line.type === 'C') copyTree(run, line);
  else adjust(run, line);
}

function kernelProtectsHardlinks(): boolean {
  try {
    return readFileSync('/proc/sys/fs/protected_hardlinks', 'latin1').trim() !== '0';
  } catch {
    // Older kernels show it to root alone, and systemd's own sysctl defaults turn it on.
    return true;
  }
}

export function startRun(tree: Tree, lineSet: LineSet, options: PlanOptions, ignoresRefusals: boolean): Run {
  const accounts = options.accounts ?? new Accounts(tree);
  const protectedHardlinks = options.protectedHardlinks ?? (!tree.live || kernelProtectsHardlinks());
  return new Run(
    tree,
    behaviourOf(lineSet.systemdVersion),
    { ...options, accounts, protectedHardlinks },
    ignoresRefusals,
  );
}

export function createAll(run: Run, lineSet: LineSet): void {
  for (const line of inCreationOrder(lineSet.lines.filter((each) => !isUnpredictable(each)))) {
    run.tree.begin(line);
    run.observe(() => run.attempt(line, line.path, () => applyLine(run, line)));
  }
  run.tree.begin(undefined);
}

/** Applies every line to a virtual tree, as `--create` would on the real one. */
export function simulateCreate(tree: Tree, lineSet: LineSet, options: PlanOptions, ignoresRefusals: boolean): Run {
  const run = startRun(tree, lineSet, options, ignoresRefusals);
  createAll(run, lineSet);
  return run;
}
