import { type Bytes, isAtOrBelow, PROFILES } from '@hierwatch/contracts';
import type { Rule, Watch } from '../rule.ts';
import { describeAge } from './support/ages.ts';
import { adviceOnMissedCleanup } from './support/clean-units.ts';
import { type CronCleaner, cronCleanerOf } from './support/cron-cleaners.ts';
import { fieldWord } from './support/line-text.ts';
import { topEntryOf, watchStaleEntries } from './support/stale-entries.ts';
import type { StaleJob } from './support/stale-sink.ts';
import { describeStale } from './support/stale-text.ts';
import { noteUnreadConfig } from './support/unread-config.ts';

const VAR_TMP = '/var/tmp';

function adviceOnMissingAge(directory: Bytes, age: number): Bytes {
  // "30 days" becomes "30d".
  const ageWord = describeAge(age).replace(/ (.).*/, '$1');
  const first = 'Move it elsewhere if it is still needed.';
  const cause =
    directory === VAR_TMP
      ? `No tmpfiles.d line gives ${VAR_TMP} an age`
      : `${VAR_TMP} leads to ${directory}, which no tmpfiles.d line cleans`;
  const cure = `to have it cleaned daily, add the line "e ${fieldWord(directory)} - - - ${ageWord}" to a file in /etc/tmpfiles.d.`;
  const caution =
    directory === VAR_TMP ? '' : ` First copy the exclusions below ${VAR_TMP} to that path, or they will not apply.`;
  return `${first} ${cause}; ${cure}${caution}`;
}

function adviceOnMissedCronJob({ program, source }: CronCleaner): Bytes {
  return `Move it elsewhere if it is still needed. Then find out why ${program}, which ${source.file} runs, left it.`;
}

/** Where systemd also cleans the directory, the cron job counts only if its age is the shorter one. */
function withCronJob(jobs: StaleJob[], directory: Bytes, cron: CronCleaner): StaleJob[] {
  const real = jobs.filter((job) => job.directory === directory && !job.assumed);
  if (real.some(({ age }) => age.microseconds <= cron.age)) return jobs;
  // These programs mostly go by fewer timestamps, so what is old by all of them is old for certain.
  const age = { microseconds: cron.age, keepFirstLevel: false, fileTimes: 'abcm', directoryTimes: 'abm' };
  const others = jobs.filter((job) => job.directory !== directory || !job.assumed);
  return [
    { path: real[0]?.path ?? VAR_TMP, directory, age, assumed: true, cron },
    ...others.map((job) => (job.assumed ? { ...job, cron } : job)),
  ];
}

export const staleVarTmp: Rule = {
  info: {
    id: 'stale-var-tmp',
    title: 'Stale entry in /var/tmp',
    severity: 'medium',
    description:
      'An entry directly in /var/tmp is or holds something that cleanup would remove, at the age of the governing ' +
      'tmpfiles.d line or of a tmpreaper or tmpwatch cron job (30 days if there is neither) plus two days of grace. ' +
      'So is what cleanup will never remove: something dated in the future, a private directory of root with old ' +
      'device nodes, and (low) an empty directory whose times something keeps fresh.',
    rationale:
      '/var/tmp survives reboots, so only cleanup empties it. Forgotten dumps and archives fill /var and keep data ' +
      'where every user can look, and whatever has come to depend on them breaks when cleanup does run.',
    fix: 'Move what is still needed to a permanent place. Make sure that a tmpfiles.d line gives /var/tmp an age and that systemd-tmpfiles-clean.timer runs.',
    references: ['tmpfiles.d(5), Age', 'FHS 3.0, 5.15.1'],
    controls: [],
    profiles: [...PROFILES],
  },
  watch(context): Watch[] {
    const { cleanup } = context.facts.tmpfiles;
    const { varTmp: fallbackAge } = context.facts.ages;
    const cron = cronCleanerOf(VAR_TMP, context);
    const found = context.attempt(() => cleanup.jobsWithin(VAR_TMP, cron?.age ?? fallbackAge));
    if (!found) return [];
    const { directory, unseen } = found;
    const jobs = cron ? withCronJob(found.jobs, directory, cron) : found.jobs;

    noteUnreadConfig(context, directory);
    for (const { path, reason, explanation, deliberate } of unseen) {
      const realPath = isAtOrBelow(path, directory) ? path : directory + path.slice(VAR_TMP.length);
      const top = reason === 'too-large' ? directory : topEntryOf(realPath, directory);
      if (!deliberate) context.unseen({ path: top, reason, explanation, deliberate });
    }

    const [missed, ageless] = [adviceOnMissedCleanup(context), adviceOnMissingAge(directory, fallbackAge)];
    const adviceFor = (job: StaleJob): Bytes => {
      if (job.cron) return adviceOnMissedCronJob(job.cron);
      return job.assumed ? ageless : missed;
    };
    return [
      watchStaleEntries(context, directory, jobs, (stale) =>
        context.report(describeStale(stale, adviceFor(stale.job), context.facts)),
      ),
    ];
  },
};
