import { describeAge } from '../ages.ts';
import { renderLine } from '../line-text.ts';
import type { Harm, Hazard } from './hazard.ts';
import { meantAge, strayWords } from './stray-age.ts';

/** `d /srv/cache - - - 10 days` */
export const splitAge: Hazard = {
  id: 'split-age',
  judge(line): Harm | undefined {
    const [written = '', rest] = [line.words[5], strayWords(line)];
    // Two numbers in a row are not one age.
    if (!line.age || !rest || (/\d$/.test(written) && /^\d/.test(rest))) return undefined;
    const age = meantAge(written + rest);
    if (!age || /^s(?:ec(?:ond)?s?)?$/i.test(rest)) return undefined;
    const actual = describeAge(line.age.microseconds);
    const outcome = line.bootOnly
      ? ''
      : ` Each cleanup deletes whatever in ${line.path} has been unused for that long.`;
    return {
      severity: line.bootOnly ? 'low' : 'high',
      message: `The age ends at the space, so it is ${actual}, not "${written} ${rest}".${outcome}`,
      corrected: [renderLine(line, { age, argument: '' })],
    };
  },
};
