import { joinPath } from '@hierwatch/contracts';
import { fieldWord, typeWord } from '../line-text.ts';
import { correctedLine } from '../shared-tmp.ts';
import type { Harm, Hazard } from './hazard.ts';

/** `e! /var/cache/shop - - - 0` */
export const bootOnlyAge: Hazard = {
  id: 'boot-only-age',
  judge(line, { config }, { facts }): Harm | undefined {
    const { age, path, type } = line;
    if (!line.bootOnly || !age || !Number.isFinite(age.microseconds) || !'dDevqQC'.includes(type)) return undefined;
    if (facts.tmpfilesQueries.linesAt(config.timer, path).some((other) => other.age)) return undefined;
    const message = `The age never acts on ${path}: a line with ! is read only at boot, and the boot run does not clean.`;
    if (age.microseconds > 0) {
      const corrected =
        type === 'e'
          ? [correctedLine(line, { type: typeWord(line, { without: '!' }) })]
          : [
              correctedLine(line, { age: '' }),
              `e ${fieldWord(line.words[1] ?? path)} - - - ${fieldWord(line.words[5] ?? '')}`,
            ];
      return { severity: 'low', message, corrected, note: 'The daily cleanup then deletes all that is older.' };
    }
    // An age of 0 with ! asks for an empty directory after each boot, which D gives anyway.
    if (type === 'D') return undefined;
    const stillActs = type !== 'e' || line.mode || line.user || line.group;
    const removal = `R! ${fieldWord(joinPath(line.words[1] ?? path, '*'))}`;
    return {
      severity: 'low',
      message,
      corrected: stillActs ? [correctedLine(line, { age: '' }), removal] : [removal],
      note: 'Every boot then deletes what is in the directory, except for names that start with a dot.',
    };
  },
};
