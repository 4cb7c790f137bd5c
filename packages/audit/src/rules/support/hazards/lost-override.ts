import type { Line } from '@hierwatch/tmpfiles';
import { describeAge } from '../ages.ts';
import { type ConfigScope, overrideOf } from '../config-scopes.ts';
import { renderLine } from '../line-text.ts';
import { correctedLine } from '../shared-tmp.ts';
import { placeOf } from '../tmpfiles-comparison.ts';
import type { Harm } from './hazard.ts';

export const LOST_OVERRIDE = 'lost-override';

function ageOf({ age }: Line): number {
  return age?.microseconds ?? Number.POSITIVE_INFINITY;
}

/** A local zz.conf that loses to the vendor's tmp.conf. Where that costs no data, tmpfiles-conflict says all. */
export function judgeLostOverride(loser: Line, winner: Line, scope: ConfigScope): Harm | undefined {
  if (!scope.isOwn(loser) || scope.isOwn(winner) || !'dDvqQex'.includes(loser.type)) return undefined;
  const isEmptied = winner.type === 'D' && loser.type !== 'D';
  const isCleanedSooner = !winner.bootOnly && 'dDvqQCe'.includes(winner.type) && ageOf(winner) < ageOf(loser);
  if (!isEmptied && !isCleanedSooner) return undefined;
  const when = isEmptied ? 'at every boot' : `after ${describeAge(ageOf(winner))} without use`;
  return {
    severity: 'medium',
    message: `This line would keep what is in ${loser.path} for longer, but it loses to ${placeOf(winner)}, whose file name sorts first. That line deletes the contents ${when}.`,
    observed: `${renderLine(winner)} is in force`,
    corrected: [correctedLine(loser)],
    place: `a copy of ${winner.source.file} at ${overrideOf(winner, scope.user)}`,
    note: `It takes the place of \`${renderLine(winner)}\` there. Then delete it from ${loser.source.file}.`,
  };
}
