import { type Bytes, parentPath } from '@hierwatch/contracts';
import type { Line } from '@hierwatch/tmpfiles';
import type { RuleContext } from '../../../rule.ts';
import { describeAge } from '../ages.ts';
import { fieldWord, renderLine, typeWord } from '../line-text.ts';
import { STICKY } from '../modes.ts';
import { placeOf } from '../tmpfiles-comparison.ts';
import type { Harm, Hazard } from './hazard.ts';

/** Lines of systemd, X11, podman, Flatpak and OSTree that remove what a crash left. Cleanup may take that as well. */
const STOCK_PATTERNS =
  /^(?:\/var)?\/tmp\/(?:systemd-private-\*|\.X\[0-9\]\*-lock|container_images\*|flatpak-cache-\*|ostree-unlock-ovl\.\*)$|\/\.#\*$/;

/** An entry that the line names, that exists now, and that the daily cleanup will remove once it is old. */
function exposedEntry(line: Line, context: RuleContext): Bytes | undefined {
  const { tree, tmpfiles, tmpfilesQueries } = context.facts;
  const isExposed = (path: Bytes): boolean => {
    const stat = tree.lstat(path)?.stat;
    if (!stat || stat.type.endsWith('-device') || tree.mounts.at(path)) return false;
    if (stat.type !== 'directory' && stat.mode & STICKY) return false;
    return tmpfilesQueries.cleanerOf(tmpfiles.config.timer, path) !== undefined;
  };
  return context.attempt(() =>
    ('rRxX'.includes(line.type) ? tmpfiles.pathsMatching(line.path) : [line.path]).find(isExposed),
  );
}

/** `r! /tmp/shop-*` or `D! /tmp/shop`, below an aged /tmp */
export const bootOnlyShield: Hazard = {
  id: 'boot-only-shield',
  judgesVendorLines: true,
  judge(line, { config, isOwn, user }, context): Harm | undefined {
    const { tmpfilesQueries: queries } = context.facts;
    if (!line.bootOnly || !'rRxXdDvqQfpLC'.includes(line.type)) return undefined;
    // A line with an age of its own asks for cleaning, not for a shield.
    if (line.age && !'rRxX'.includes(line.type)) return undefined;
    const cleaner = queries.cleanerOf(config.timer, line.path);
    if (!cleaner?.age) return undefined;
    const isSingleEntry = 'rfpL'.includes(line.type);
    if (isSingleEntry && cleaner.age.keepFirstLevel && parentPath(line.path) === cleaner.path) return undefined;

    // A local removal or exclusion shows the mistake by itself. Any other line needs something present to be at stake.
    if (!isOwn(line) || !'rRxX'.includes(line.type)) {
      if (user || STOCK_PATTERNS.test(line.path) || !exposedEntry(line, context)) return undefined;
    }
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
