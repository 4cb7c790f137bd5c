import type { Bytes } from '@hierwatch/contracts';
import { renderLine } from '../line-text.ts';
import { placeOf } from '../tmpfiles-comparison.ts';
import type { Harm, Hazard } from './hazard.ts';

const INNERMOST_GROUP = /(?<!\\)\{([^{},]*,[^{}]*)\}/;
const MAX_LINES = 32;
const PATH_MAX = 4096;

/** Stops opening groups once there are too many alternatives to list. */
function alternativesOf(pattern: Bytes): Bytes[] {
  const paths = [pattern];
  for (let index = 0; index < paths.length && paths.length < MAX_LINES; ) {
    const path = paths[index] ?? '';
    const group = INNERMOST_GROUP.exec(path);
    if (group)
      paths.splice(index, 1, ...(group[1] ?? '').split(',').map((one) => path.replace(INNERMOST_GROUP, () => one)));
    else index++;
  }
  return [...new Set(paths)];
}

/** `x /var/tmp/{one,two}` */
export const braceShield: Hazard = {
  id: 'brace-shield',
  judge(line, { config }, { facts: { tmpfilesQueries: queries } }): Harm | undefined {
    if (!'xX'.includes(line.type) || line.path.length > PATH_MAX || !INNERMOST_GROUP.test(line.path)) return undefined;
    const exposed = alternativesOf(line.path).filter((path) => queries.shieldsOf(config.timer, path).length === 0);
    if (exposed.length === 0) return undefined;
    const cleaner = exposed.map((path) => queries.cleanerOf(config.timer, path)).find(Boolean);
    const outcome = cleaner ? `${placeOf(cleaner)} deletes what it was meant to keep` : 'no line cleans there yet';
    const paths = alternativesOf(line.words[1] ?? line.path);
    return {
      severity: cleaner ? 'high' : 'low',
      message: `Cleanup does not expand braces in an exclusion, so ${line.path} protects nothing; ${outcome}.`,
      corrected: paths.slice(0, MAX_LINES).map((path) => renderLine(line, { path })),
      ...(paths.length >= MAX_LINES && { note: 'Go on in this way until each alternative has a line without braces.' }),
    };
  },
};
