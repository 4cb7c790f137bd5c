// A path's fate under cleanup, in words.
import { type Bytes, escapeBytes, isBelow } from '@hierwatch/contracts';
import type { CleanupJob, KeepReason, Line } from '@hierwatch/tmpfiles';
import { reportText } from '../engine/report-text.ts';
import type { Facts, RuleContext } from '../rule.ts';
import { DAY, describeAge } from '../rules/support/ages.ts';
import { maskedCleanUnits } from '../rules/support/clean-units.ts';
import { isoTime } from '../rules/support/stale-text.ts';
import { cleanupFate, type Fate, type Keeper, removableAt } from './cleanup-fate.ts';
import type { CleanupExplanation } from './explanation.ts';
import { sourceOf } from './governing-lines.ts';
import type { Target } from './locate.ts';

const WHY_KEPT: Record<KeepReason, string> = {
  'mount-point': 'is a mount point',
  shielded: 'is shielded',
  'filesystem-metadata': 'belongs to the filesystem itself',
  locked: 'is locked by a running process',
  sticky: 'has the sticky bit',
  'live-socket': 'is a socket that a process has bound',
  device: 'is a device',
  'first-level': 'is directly in a directory whose age starts with ~',
  'too-deep': 'lies deeper than cleanup goes',
  young: 'was used too recently',
  'not-empty': 'is not empty',
};

const TIME_NAMES: Record<string, string> = { a: 'access', b: 'birth', c: 'change', m: 'modification' };

function minute(microseconds: number): string {
  return `${isoTime(microseconds).slice(0, 16).replace('T', ' ')} UTC`;
}

function roughly(span: number): string {
  const unit = span >= 2 * DAY ? DAY : span >= DAY / 12 ? DAY / 24 : DAY / 1440;
  return describeAge(Math.max(1, Math.round(span / unit)) * unit);
}

function whyKept({ path, reason, shield }: Keeper, target: Target): Bytes {
  const why = shield ? `is shielded by ${sourceOf(shield)}` : WHY_KEPT[reason];
  if (path === target.path) return `it ${why}`;
  return `it ${isBelow(path, target.path) ? 'holds' : 'is in'} ${path}, which ${why}`;
}

function countedTimes({ age }: CleanupJob, target: Target, { tmpfiles, tmpfilesQueries }: Facts): string {
  if (target.entry?.type === 'directory') return 'counting everything in it';
  const { cleanupUsesBirthTime } = tmpfilesQueries.behaviourOf(tmpfiles.config.timer);
  const names = [...age.fileTimes]
    .filter((time) => time !== 'b' || cleanupUsesBirthTime)
    .map((time) => TIME_NAMES[time]);
  const last = names.pop() ?? 'birth';
  return names.length > 0 ? `the latest of its ${names.join(', ')} and ${last} times` : `its ${last} time`;
}

function describeRemoval(fate: Fate & { kind: 'removed' }, target: Target, facts: Facts): CleanupExplanation {
  const at = removableAt(fate);
  const age = describeAge(fate.job.age.microseconds);
  const status = at < facts.asOf ? 'due' : 'scheduled';
  if (!target.entry)
    return { status, message: `A file made here would be removed after ${age} without use.`, notes: [] };
  if (!Number.isFinite(at)) {
    return { status, message: 'The next cleanup removes it: it has none of the timestamps that count.', notes: [] };
  }
  return {
    status,
    message:
      status === 'due'
        ? `The next cleanup removes it. It passed its age of ${age} on ${minute(at)}, ${roughly(facts.asOf - at)} ago.`
        : `Removed by the first cleanup after ${minute(at)}, in ${roughly(at - facts.asOf)}, unless it is used before.`,
    removableAt: isoTime(at),
    lastUsed: isoTime(fate.lastUsed),
    notes: [`Last used on ${minute(fate.lastUsed)}, ${countedTimes(fate.job, target, facts)}.`],
  };
}

function describeFate(fate: Fate | undefined, target: Target, facts: Facts): CleanupExplanation {
  if (fate?.kind === 'removed') return describeRemoval(fate, target, facts);
  if (fate?.kind === 'unknown') {
    return { status: 'unknown', message: `Unknown, because ${fate.problem.path} was not seen.`, notes: [] };
  }
  const opening = target.entry ? 'Not removed by age' : 'A file made here would not be removed by age';
  if (fate?.kind === 'kept') {
    const keeper = { path: escapeBytes(fate.keeper.path), reason: fate.keeper.reason };
    return { status: 'kept', message: `${opening}: ${whyKept(fate.keeper, target)}.`, keeper, notes: [] };
  }
  const why = fate ? `the age of ${fate.job.directory} is infinite` : 'no directory above it has an age';
  return { status: 'not-cleaned', message: `${opening}: ${why}.`, notes: [] };
}

function whyNeverRun(context: RuleContext): Bytes[] {
  const { tree, tmpfiles } = context.facts;
  if (tree.live && !tmpfiles.bootedBySystemd) return ['But no timer runs cleanup: systemd did not boot this system.'];
  return maskedCleanUnits(context)
    .slice(0, 1)
    .map(({ unit }) => `But cleanup never runs, because ${unit} is masked.`);
}

function isInMemory({ path }: Target, { tree }: Facts): boolean {
  return tree.live && tree.mounts.holding(path).type === 'tmpfs';
}

/** Also gives the lines that take part, each with what it does. */
export function explainCleanup(
  target: Target,
  context: RuleContext,
): { cleanup: CleanupExplanation; effects: Map<Line, Bytes> } {
  const { facts } = context;
  const effects = new Map<Line, Bytes>();
  if (target.unseen) {
    return { cleanup: { status: 'unknown', message: 'Unknown, because it was not seen.', notes: [] }, effects };
  }

  const { jobs, unseen } = facts.tmpfiles.cleanup.jobs();
  for (const problem of unseen) if (isBelow(target.path, problem.path)) context.unseen(problem);
  const fate = cleanupFate(target, facts);
  if (fate?.kind === 'unknown') context.unseen(fate.problem);
  const ownJobs = jobs.filter(({ directory, age }) => directory === target.path && Number.isFinite(age.microseconds));
  for (const { line, ageSource, directory, age } of [
    ...(fate && fate.kind !== 'ageless' ? [fate.job] : []),
    ...ownJobs,
  ]) {
    const effect = `Cleans ${directory} of what has not been used for ${describeAge(age.microseconds)}.`;
    for (const each of [line, ageSource]) if (each) effects.set(each, effect);
  }
  if (fate?.kind === 'kept' && fate.keeper.shield && !effects.has(fate.keeper.shield)) {
    effects.set(fate.keeper.shield, `Keeps the cleanup of ${fate.job.directory} away from ${fate.keeper.path}.`);
  }

  const described = describeFate(fate, target, facts);
  const notes = [
    ...described.notes,
    ...ownJobs.map(({ age }) => {
      const what = age.keepFirstLevel ? 'What is in its subdirectories' : 'What is in it';
      return `${what} is removed after ${describeAge(age.microseconds)} without use.`;
    }),
    ...(fate?.kind === 'removed' || ownJobs.length > 0 ? whyNeverRun(context) : []),
    ...(isInMemory(target, facts) ? ['Its filesystem is kept in memory, so what is there is lost at shutdown.'] : []),
  ];
  return {
    cleanup: { ...described, message: reportText(described.message), notes: notes.map((note) => reportText(note)) },
    effects,
  };
}
