import { expandBraces, hasBraces, MAX_ALTERNATIVES } from '../braces.ts';
import { renderLine } from '../line-text.ts';
import { placeOf } from '../tmpfiles-comparison.ts';
import type { Harm, Hazard } from './hazard.ts';

const PATH_MAX = 4096;

/** `x /var/tmp/{one,two}` */
export const braceShield: Hazard = {
  id: 'brace-shield',
  judgesVendorLines: true,
  judge(line, { config, isOwn }, { facts: { tmpfilesQueries: queries } }): Harm | undefined {
    if (!'xX'.includes(line.type) || line.path.length > PATH_MAX || !hasBraces(line.path)) return undefined;
    const exposed = expandBraces(line.path).filter((path) => queries.shieldsOf(config.timer, path).length === 0);
    if (exposed.length === 0) return undefined;
    const cleaner = exposed.map((path) => queries.cleanerOf(config.timer, path)).find(Boolean);
    if (!cleaner && !isOwn(line)) return undefined;
    const outcome = cleaner ? `${placeOf(cleaner)} deletes what it was meant to keep` : 'no line cleans there yet';
    const paths = expandBraces(line.words[1] ?? line.path);
    return {
      severity: cleaner ? 'high' : 'low',
      message: `Cleanup does not expand braces in an exclusion, so ${line.path} protects nothing; ${outcome}.`,
      corrected: paths.slice(0, MAX_ALTERNATIVES).map((path) => renderLine(line, { path })),
      ...(paths.length >= MAX_ALTERNATIVES && {
        note: 'Go on in this way until each alternative has a line without braces.',
      }),
    };
  },
};
