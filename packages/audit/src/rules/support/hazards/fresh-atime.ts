// An aged directory whose old files only a fresh access time keeps.
import type { Bytes } from '@hierwatch/contracts';
import type { Stat } from '@hierwatch/linux';
import type { CleanupJob, Line } from '@hierwatch/tmpfiles';
import type { Observation, RuleContext, Watch } from '../../../rule.ts';
import { DAY, describeAge } from '../ages.ts';
import { isLocal } from '../config-scopes.ts';
import { correctedLine } from '../shared-tmp.ts';
import { describeHarm } from './hazard.ts';

const ID = 'fresh-atime';
const HOUR = DAY / 24;
// Files in real use are few, or are read at scattered times. A backup reads nearly all of them in one pass.
const MIN_FILES = 25;
const MIN_SHARE = 0.8;
const PASS_HOURS = 6;

function wasReadInOnePass(readsByHour: Map<number, number>, oldFiles: number): boolean {
  const needed = Math.max(MIN_FILES, oldFiles * MIN_SHARE);
  return [...readsByHour.keys()].some((start) => {
    let reads = 0;
    for (let hour = start; hour < start + PASS_HOURS; hour++) reads += readsByHour.get(hour) ?? 0;
    return reads >= needed;
  });
}

function ageWithoutAtime({ age }: CleanupJob, line: Line): Bytes {
  const [files, directories] = [age.fileTimes, age.directoryTimes].map((times) => times.replace('a', '') || 'm');
  const span = (line.words[5] ?? '').replace(/^~?(?:[^:]*:)?/, '');
  return `${age.keepFirstLevel ? '~' : ''}${files}${directories?.toUpperCase()}:${span}`;
}

function describe(job: CleanupJob, line: Line, hasAgeBy: boolean): Observation {
  const observation = describeHarm(ID, line, {
    severity: 'low',
    message: `Many files here have not changed for more than ${describeAge(job.age.microseconds)}, but were all read within a few hours, as by a backup or an indexer. Each such pass restarts their age, so cleanup never removes them.`,
    corrected: [correctedLine(line, { age: ageWithoutAtime(job, line) })],
    note: hasAgeBy
      ? 'Reading then no longer keeps a file, so first check that none is needed.'
      : 'That needs systemd 249 or later; until then, keep the program that reads them out of this directory.',
  });
  return { ...observation, path: job.directory, discriminator: ID };
}

function watchJob(context: RuleContext, job: CleanupJob, line: Line): Watch {
  const { ages, asOf, tmpfiles, tmpfilesQueries } = context.facts;
  const { ageBy, cleanupUsesBirthTime } = tmpfilesQueries.behaviourOf(tmpfiles.config.timer);
  const { fileTimes, microseconds } = job.age;
  const cutoff = asOf - microseconds - ages.grace;
  const isOtherwiseOld = ({ mtime, ctime, btime }: Stat): boolean =>
    mtime < cutoff &&
    (!fileTimes.includes('c') || ctime < cutoff) &&
    (!fileTimes.includes('b') || !cleanupUsesBirthTime || (btime ?? 0) < cutoff);

  const readsByHour = new Map<number, number>();
  let oldFiles = 0;
  const sweep = tmpfiles.cleanup.visitor(job, {
    remove(_path, stat): void {
      if (stat.type === 'file') oldFiles++;
    },
    keep(_path, reason, stat): void {
      if (reason !== 'young' || stat?.type !== 'file' || !isOtherwiseOld(stat)) return;
      oldFiles++;
      const hour = Math.floor(Math.min(stat.atime, asOf) / HOUR);
      readsByHour.set(hour, (readsByHour.get(hour) ?? 0) + 1);
    },
  });
  return {
    path: job.directory,
    visitor: {
      visit: (entry) => sweep.visit(entry),
      unseen: (problem) => sweep.unseen(problem),
      leave(): void {
        sweep.leave?.();
        if (wasReadInOnePass(readsByHour, oldFiles)) context.report(describe(job, line, ageBy));
      },
    },
  };
}

export function watchFreshAtimes(context: RuleContext): Watch[] {
  return context.facts.tmpfiles.cleanup.jobs().jobs.flatMap((job) => {
    const { line, ageSource, age } = job;
    const isJudged =
      line && !ageSource && isLocal(line) && age.fileTimes.includes('a') && Number.isFinite(age.microseconds);
    return isJudged ? [watchJob(context, job, line)] : [];
  });
}
