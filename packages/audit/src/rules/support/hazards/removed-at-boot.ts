import { renderLine } from '../line-text.ts';
import type { Harm, Hazard } from './hazard.ts';
import { holdsFiles, isLastingPlace } from './lasting-data.ts';

/** `R /opt/shop/data` or `R! /opt/shop/*`, with files there. A narrower pattern picks out what its author wants gone. */
export const removedAtBoot: Hazard = {
  id: 'removed-at-boot',
  judgesVendorLines: true,
  judge(line, { config, user }, context): Harm | undefined {
    const directory = line.path.replace(/(?<=.)\/\*$/, '');
    if (line.type !== 'R' || user || /[*?[]/.test(directory) || !isLastingPlace(directory, context.facts))
      return undefined;
    const { tmpfiles, tmpfilesQueries } = context.facts;
    if (!tmpfilesQueries.linesAt(config.boot, line.path).includes(line)) return undefined;
    const atStake = context
      .attempt(() => tmpfiles.pathsMatching(directory))
      ?.find((path) => isLastingPlace(path, context.facts) && holdsFiles(path, context));
    if (!atStake) return undefined;
    return {
      severity: 'high',
      message: `Type R deletes everything in ${atStake} at every boot, whatever its age. This is a place for lasting data, and there are files in it.`,
      corrected: [`# ${renderLine(line)}`],
      note: 'If the files are meant to go at boot, they belong below /run.',
    };
  },
};
