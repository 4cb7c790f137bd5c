import type { Bytes } from '@hierwatch/contracts';
import type { Line } from '@hierwatch/tmpfiles';
import { describeAge } from '../ages.ts';
import { locksDirectory } from '../search-bits.ts';
import { correctedLine } from '../shared-tmp.ts';
import type { Harm, Hazard } from './hazard.ts';
import { ABOUT_THE_MASK, reachesDirectory, searchableMode } from './locked-directories.ts';

const CLEANING_TYPES = 'dDevqQC';
/** Nobody writes an age with a leading zero, or waits 755 seconds. 600, 1200 and 3600 are likely ages. */
const UNLIKELY_AS_AGE = /^~?(?:0[0-7]{3,4}|[123]?7(?:5[015]|7[0157]|1[01])|700)$/;
const ANY_MODE = /^~?0?[0-7]{3,4}$/;

/** A mode that stands in the age or the argument field, while the mode field is empty. */
export function misplacedModeOf({
  type,
  mode,
  age,
  words,
}: Line): { word: Bytes; field: 'age' | 'argument' } | undefined {
  if (mode || !`${CLEANING_TYPES}zZfpcb`.includes(type)) return undefined;
  // What stands in the age field of an f line may be content that slipped a column.
  const form = CLEANING_TYPES.includes(type) || type === 'f' ? UNLIKELY_AS_AGE : ANY_MODE;
  const [ageWord = '', argument = ''] = words.slice(5).map((word) => word.replace(/(?:\s+-)*\s*(?:#.*)?$/, ''));
  if (age && form.test(ageWord)) return { word: ageWord, field: 'age' };
  return !'Cfcb'.includes(type) && form.test(argument) ? { word: argument, field: 'argument' } : undefined;
}

/** `Z /var/log/app - root root 0640 -` */
export const misplacedMode: Hazard = {
  id: 'misplaced-mode',
  judgesVendorLines: true,
  judge(line, { user }, context): Harm | undefined {
    const misplaced = misplacedModeOf(line);
    if (!misplaced) return undefined;
    const { word, field } = misplaced;
    const bits = Number.parseInt(word.replace('~', ''), 8);
    const needsSearch = locksDirectory(bits) && !user && reachesDirectory(line, context);
    const deletes = field === 'age' && CLEANING_TYPES.includes(line.type) && !line.bootOnly;
    const outcome = deletes
      ? ` It takes it for an age, so each cleanup deletes whatever there has been unused for ${describeAge(line.age?.microseconds ?? 0)}.`
      : '';
    const searchNote = `${word} itself would lock directories.${'zZ'.includes(line.type) ? ` ${ABOUT_THE_MASK}` : ''}`;
    return {
      severity: deletes ? 'high' : 'low',
      message: `The mode ${word} is in the ${field} field, so systemd sets no mode on ${line.path}.${outcome}`,
      corrected: [correctedLine(line, { mode: needsSearch ? searchableMode(line, bits) : word, [field]: '' })],
      note: needsSearch ? searchNote : undefined,
    };
  },
};
