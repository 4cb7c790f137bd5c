// The planner's result as text that can be printed or uploaded.
import {
  type Bytes,
  escapeBytes,
  formatMode,
  type PlanChange,
  type PlanOperation,
  type TmpfilesPlan,
} from '@hierwatch/contracts';
import { type Accounts, Tree } from '@hierwatch/linux';
import { type Change, type InodeState, type LineSet, planRun, type RunOptions, type Source } from '@hierwatch/tmpfiles';
import { Coverage } from './engine/coverage.ts';
import { reportText } from './engine/report-text.ts';
import { gatherFacts } from './facts.ts';
import type { Facts } from './rule.ts';

export interface PlanRequest {
  operations: PlanOperation[];
  boot: boolean;
}

/** What makes a plan less than the whole run. `lines` stand in for the effective ones. */
export type PlanBounds = Partial<Pick<LineSet, 'lines'>> & Pick<RunOptions, 'maxChanges' | 'skipVolatile'>;

function place({ file, line }: Source): { file: string; line: number } {
  return { file: escapeBytes(file), line };
}

function stateOf(state: InodeState | undefined): PlanChange['before'] {
  if (!state) return undefined;
  const { type, mode, uid, gid, target, device } = state;
  return {
    type,
    mode: formatMode(mode),
    uid,
    gid,
    target: target && reportText(target),
    device: device && `${device.major}:${device.minor}`,
  };
}

function describeKind({ type, target, device }: InodeState): Bytes {
  if (target !== undefined) return `symlink to ${target}`;
  return type.replace('-', ' ') + (device ? ` ${device.major}:${device.minor}` : '');
}

function describeNew(state: InodeState, accounts: Accounts): Bytes {
  const mode = state.type === 'symlink' ? '' : `${formatMode(state.mode)} `;
  return `${describeKind(state)}, ${mode}${accounts.userName(state.uid)}:${accounts.groupName(state.gid)}`;
}

function describeChange({ action, before, after, detail }: Change, accounts: Accounts): Bytes {
  if (!after) return before ? describeKind(before) : '';
  if (!before) return describeNew(after, accounts);
  switch (action) {
    case 'replace':
      return `${describeKind(before)} becomes ${describeNew(after, accounts)}`;
    case 'set-mode':
      return `${formatMode(before.mode)} becomes ${formatMode(after.mode)}`;
    case 'set-owner':
      return `${accounts.userName(before.uid)} becomes ${accounts.userName(after.uid)}`;
    case 'set-group':
      return `${accounts.groupName(before.gid)} becomes ${accounts.groupName(after.gid)}`;
    case 'write':
      return 'new content';
    default:
      return detail ?? 'none';
  }
}

export function planFromFacts(
  { tree, accounts, asOf, tmpfiles }: Facts,
  { operations, boot }: PlanRequest,
  { lines, ...limits }: PlanBounds = {},
): TmpfilesPlan {
  const { config } = tmpfiles;
  const lineSet = boot ? config.boot : config.timer;
  const plan = planRun(tree, lines ? { ...lineSet, lines } : lineSet, {
    ...limits,
    create: operations.includes('create'),
    clean: operations.includes('clean'),
    remove: operations.includes('remove'),
    asOf,
    accounts,
  });
  const coverage = new Coverage();
  for (const problem of [...config.unseen, ...plan.unseen]) coverage.record(problem);
  const { gaps, skipped } = coverage.close();

  return {
    systemdVersion: lineSet.systemdVersion,
    operations,
    boot,
    asOf: new Date(asOf / 1000).toISOString(),
    complete: gaps.length === 0,
    totalChanges: plan.totalChanges,
    bytesFreed: plan.bytesFreed,
    invalid: lineSet.invalid.map(({ source, message }) => ({ ...place(source), message: reportText(message) })),
    failures: plan.failures.map(({ path, line, explanation }) => ({
      path: escapeBytes(path),
      ...place(line.source),
      message: reportText(`Not carried out, because ${explanation}.`),
    })),
    unpredicted: plan.unpredicted.map(({ path, source }) => ({ path: escapeBytes(path), ...place(source) })),
    gaps,
    skipped,
    changes: plan.changes.map((change) => ({
      path: escapeBytes(change.path),
      action: change.action,
      ...place(change.source),
      detail: reportText(describeChange(change, accounts)),
      before: stateOf(change.before),
      after: stateOf(change.after),
      bytes: change.bytes,
    })),
  };
}

export function planTmpfiles(
  root: Bytes,
  request: PlanRequest & { asOf?: Date; systemdVersion?: number },
): TmpfilesPlan {
  const tree = Tree.open(root);
  try {
    const { asOf = new Date(), systemdVersion } = request;
    return planFromFacts(gatherFacts(tree, { profile: 'default', asOf, systemdVersion }), request);
  } finally {
    tree.close();
  }
}
