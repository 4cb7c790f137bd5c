import { correctedLine } from '../shared-tmp.ts';
import type { Harm, Hazard } from './hazard.ts';
import { misplacedModeOf } from './misplaced-mode.ts';
import { meantAge, strayWords } from './stray-age.ts';

/** `d /srv/cache - - - - 1h` */
export const ageAsArgument: Hazard = {
  id: 'age-as-argument',
  judge(line): Harm | undefined {
    const age = line.age || misplacedModeOf(line) ? undefined : meantAge(strayWords(line));
    if (!age) return undefined;
    return {
      severity: 'low',
      message: `The age ${age} comes after the sixth field, where systemd ignores it, so this line never cleans ${line.path}.`,
      corrected: [correctedLine(line, { age, argument: '' })],
      note: 'The next cleanup then deletes all that is older, so first move what is still needed.',
    };
  },
};
