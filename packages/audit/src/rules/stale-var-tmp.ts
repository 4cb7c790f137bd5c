import { type Bytes, isAtOrBelow, PROFILES } from '@hierwatch/contracts';
import type { Rule, Watch } from '../rule.ts';
import { adviceOnMissedCleanup } from './support/clean-units.ts';
import { fieldWord } from './support/line-text.ts';
import { describeAge, describeStale, topEntryOf, watchStaleEntries } from './support/stale-entries.ts';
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

export const staleVarTmp: Rule = {
  info: {
    id: 'stale-var-tmp',
    title: 'Stale entry in /var/tmp',
    severity: 'medium',
    description:
      'An entry directly in /var/tmp is or holds something that cleanup would remove, at the age of the governing ' +
      'tmpfiles.d line (30 days if there is none) plus two days of grace.',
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
    const found = context.attempt(() => cleanup.jobsWithin(VAR_TMP, fallbackAge));
    if (!found) return [];
    const { directory, jobs, unseen } = found;

    noteUnreadConfig(context, directory);
    for (const { path, reason, explanation, deliberate } of unseen) {
      const realPath = isAtOrBelow(path, directory) ? path : directory + path.slice(VAR_TMP.length);
      const top = reason === 'too-large' ? directory : topEntryOf(realPath, directory);
      if (!deliberate) context.unseen({ path: top, reason, explanation, deliberate });
    }

    const [missed, ageless] = [adviceOnMissedCleanup(context), adviceOnMissingAge(directory, fallbackAge)];
    return [
      watchStaleEntries(context, directory, jobs, (stale) =>
        context.report({ ...describeStale(stale), advice: stale.job.assumed ? ageless : missed }),
      ),
    ];
  },
};
