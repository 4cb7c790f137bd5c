import { describeAge } from '../ages.ts';
import { correctedLine } from '../shared-tmp.ts';
import type { Harm, Hazard } from './hazard.ts';
import { meantAge, strayWords } from './stray-age.ts';

/** `d /srv/cache - - - 10 days` */
export const splitAge: Hazard = {
  id: 'split-age',
  judgesVendorLines: true,
  judge(line): Harm | undefined {
    const [written = '', rest] = [line.words[5], strayWords(line)];
    if (!line.age || !rest) return undefined;
    const age = meantAge(`${written} ${rest}`);
    // Seconds are the default unit, and a bare number after a whole age is something else.
    if (!age || /^(?:s(?:ec(?:ond)?s?)?|\d+)$/i.test(rest)) return undefined;
    const actual = describeAge(line.age.microseconds);
    const outcome = line.bootOnly
      ? ''
      : ` Each cleanup deletes whatever in ${line.path} has been unused for that long.`;
    return {
      severity: line.bootOnly ? 'low' : 'high',
      message: `The age ends at the space, so it is ${actual}, not "${written} ${rest}".${outcome}`,
      corrected: [correctedLine(line, { age, argument: '' })],
    };
  },
};
