import { parentPath } from '@hierwatch/contracts';
import { describeAge } from '../ages.ts';
import { fieldWord, renderLine, typeWord } from '../line-text.ts';
import { placeOf } from '../tmpfiles-comparison.ts';
import type { Harm, Hazard } from './hazard.ts';

/** `r! /tmp/shop-*` below an aged /tmp */
export const bootOnlyShield: Hazard = {
  id: 'boot-only-shield',
  judge(line, { config }, { facts: { tmpfilesQueries: queries } }): Harm | undefined {
    if (!line.bootOnly || !'rRxX'.includes(line.type)) return undefined;
    const cleaner = queries.cleanerOf(config.timer, line.path);
    if (!cleaner?.age) return undefined;
    if (line.type === 'r' && cleaner.age.keepFirstLevel && parentPath(line.path) === cleaner.path) return undefined;
    // Where x would also stop the removal at boot, a z line that sets nothing shields just as well.
    const shield = queries.behaviourOf(config.timer).removeHonoursExclusions ? 'z' : 'x';
    const limit = describeAge(cleaner.age.microseconds);
    return {
      severity: 'medium',
      message: `The daily cleanup does not read a line with !, so ${placeOf(cleaner)} deletes ${line.path} after ${limit} without use, while the system is running.`,
      corrected: 'xX'.includes(line.type)
        ? [renderLine(line, { type: typeWord(line, { without: '!' }) })]
        : [renderLine(line), `${shield} ${fieldWord(line.words[1] ?? line.path)}`],
    };
  },
};
