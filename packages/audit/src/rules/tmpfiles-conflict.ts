import { type Bytes, baseName, PROFILES } from '@hierwatch/contracts';
import type { Line } from '@hierwatch/tmpfiles';
import type { Observation, Rule } from '../rule.ts';
import { type ConfigScope, configScopes, inScope, overrideOf, placeToEdit } from './support/config-scopes.ts';
import { lineKeys, renderLine } from './support/line-text.ts';
import { breaksSharedDirectory } from './support/shared-tmp.ts';
import { placeOf } from './support/tmpfiles-comparison.ts';

/** The lines that defeat one line, in each kind of run. */
interface Defeat {
  boot?: Line;
  timer?: Line;
}

const COMPARED = ['mode', 'user', 'group', 'age', 'argument'] as const;
const BOTH_SHIPPED = 'Both lines come with the distribution, and systemd obeys the first.';

function defeatsIn({ config }: ConfigScope): Map<Line, Defeat> {
  const defeats = new Map<Line, Defeat>();
  for (const run of ['boot', 'timer'] as const) {
    for (const { loser, winner } of config[run].conflicts) defeats.set(loser, { ...defeats.get(loser), [run]: winner });
  }
  return defeats;
}

function cite(line: Line): Bytes {
  return `\`${renderLine(line)}\` (${placeOf(line)})`;
}

function describeOutcome(loser: Line, winner: Line, { boot, timer }: Defeat): Bytes {
  const start = `systemd ignores ${cite(loser)} in favour of ${cite(winner)}`;
  if (boot === timer || loser.bootOnly) return `${start}.`;
  if (!timer) return `${start} at boot; the daily cleanup obeys it.`;
  return boot ? `${start} at boot, and of ${cite(timer)} in the daily cleanup.` : `${start} in the daily cleanup only.`;
}

function describeOrder(loser: Line, winner: Line): Bytes {
  if (loser.source.file === winner.source.file) return 'The first line for a path wins.';
  const [first, second] = [winner, loser].map(({ source }) => baseName(source.file));
  return `The first line for a path wins, and files are read in the byte order of their names, whatever their directory: ${first} comes before ${second}.`;
}

function adviceFor(loser: Line, winner: Line, { isOwn, user }: ConfigScope): Bytes {
  const copy = (line: Line): Bytes =>
    `copy ${line.source.file} to ${overrideOf(line, user)}, where the same name replaces the whole file`;
  if (isOwn(loser) && breaksSharedDirectory(loser)) {
    return `Delete your line: ${loser.path} must stay root's, with mode 1777. To change anything else, ${copy(winner)}, and edit the copy.`;
  }
  if (breaksSharedDirectory(winner)) {
    return `Delete the line that wins, in ${placeToEdit(winner)}: ${winner.path} must be root's, with mode 1777.`;
  }
  if (!isOwn(winner)) {
    return `To make your line win, ${copy(winner)}, and move your line there in place of the other. Otherwise delete your line.`;
  }
  if (!isOwn(loser)) return `If your line is meant to win, ${copy(loser)}, and delete the losing line from the copy.`;
  return `Keep one line for this path: put what you want in ${placeToEdit(winner)}, and delete the line that loses.`;
}

function describeConflict(loser: Line, winner: Line, defeat: Defeat, scope: ConfigScope): Observation {
  const differing = COMPARED.filter((field) => JSON.stringify(loser[field]) !== JSON.stringify(winner[field]));
  return {
    path: loser.source.file,
    message: `${describeOutcome(loser, winner, defeat)} ${describeOrder(loser, winner)}`,
    observed: `two lines for ${loser.path} that differ in ${differing.join(', ')}`,
    expected: 'one line for the path, or lines that agree',
    advice: adviceFor(loser, winner, scope),
    source: loser.source,
    details: {
      ignoredAtBoot: defeat.boot !== undefined,
      ignoredByCleanup: loser.bootOnly || defeat.timer !== undefined,
    },
  };
}

export const tmpfilesConflict: Rule = {
  info: {
    id: 'tmpfiles-conflict',
    title: 'tmpfiles.d line that loses to another',
    severity: 'low',
    description:
      'Two lines claim one path with a different mode, owner, age or argument, so systemd drops the later one.',
    rationale:
      'Files are read in the order of their names, not of their directories, so a line in /etc can lose to one of a ' +
      'package. The setting that someone wrote down, and counts on, is then not in force.',
    fix: 'Keep one line for each path. To change a line of a package, copy its file to /etc/tmpfiles.d under the same name, and edit the copy.',
    references: ['tmpfiles.d(5), Configuration Directories and Precedence'],
    controls: [],
    profiles: [...PROFILES],
  },
  checkHost(context): void {
    for (const scope of configScopes(context)) {
      const keyOf = lineKeys();
      for (const [loser, defeat] of defeatsIn(scope)) {
        const winners = [defeat.boot, defeat.timer].filter((line) => line !== undefined);
        const isShipped = ![loser, ...winners].some(scope.isOwn);
        // What all users share would be listed once for each of them.
        if (!winners[0] || (isShipped && scope.user)) continue;
        const observation = { ...describeConflict(loser, winners[0], defeat, scope), discriminator: keyOf(loser) };
        context.report(inScope(scope, isShipped ? { ...observation, exemption: BOTH_SHIPPED } : observation));
      }
    }
  },
};
