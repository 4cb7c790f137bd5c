import { PROFILES } from '@hierwatch/contracts';
import type { Line } from '@hierwatch/tmpfiles';
import type { Rule, RuleContext } from '../rule.ts';
import { type ConfigScope, configScopes, effectiveLines, inScope } from './support/config-scopes.ts';
import { ageAsArgument } from './support/hazards/age-as-argument.ts';
import { bootOnlyAge } from './support/hazards/boot-only-age.ts';
import { bootOnlyShield } from './support/hazards/boot-only-shield.ts';
import { braceShield } from './support/hazards/brace-shield.ts';
import { emptiedAtBoot } from './support/hazards/emptied-at-boot.ts';
import { watchFreshAtimes } from './support/hazards/fresh-atime.ts';
import { describeHarm, type Harm } from './support/hazards/hazard.ts';
import { implicitParent } from './support/hazards/implicit-parent.ts';
import { lockedDirectories } from './support/hazards/locked-directories.ts';
import { judgeLostOverride, LOST_OVERRIDE } from './support/hazards/lost-override.ts';
import { misplacedMode } from './support/hazards/misplaced-mode.ts';
import { removedAtBoot } from './support/hazards/removed-at-boot.ts';
import { splitAge } from './support/hazards/split-age.ts';
import { trailingComment } from './support/hazards/trailing-comment.ts';
import { zeroAge } from './support/hazards/zero-age.ts';
import { lineKeys } from './support/line-text.ts';

const HAZARDS = [
  splitAge,
  ageAsArgument,
  misplacedMode,
  lockedDirectories,
  emptiedAtBoot,
  removedAtBoot,
  zeroAge,
  bootOnlyAge,
  bootOnlyShield,
  braceShield,
  trailingComment,
  implicitParent,
];

function checkScope(scope: ConfigScope, context: RuleContext): void {
  const report = (id: string, line: Line, key: string, harm: Harm | undefined): void => {
    if (harm) context.report(inScope(scope, { ...describeHarm(id, line, harm), discriminator: `${id}:${key}` }));
  };
  const allLines = effectiveLines(scope.config);
  const ownLines = allLines.filter(scope.isOwn);
  for (const hazard of HAZARDS) {
    const keyOf = lineKeys();
    // The lines that all users share would be reported once for each of them.
    for (const line of hazard.judgesVendorLines && !scope.user ? allLines : ownLines) {
      const harm = hazard.judge(line, scope, context);
      if (harm) report(hazard.id, line, keyOf(line), harm);
    }
  }
  const keyOf = lineKeys();
  const { boot, timer } = scope.config;
  const winners = new Map([...boot.conflicts, ...timer.conflicts].map(({ loser, winner }) => [loser, winner]));
  for (const [loser, winner] of winners) {
    report(LOST_OVERRIDE, loser, keyOf(loser), judgeLostOverride(loser, winner, scope));
  }
}

export const tmpfilesHazard: Rule = {
  info: {
    id: 'tmpfiles-hazard',
    title: 'Valid tmpfiles.d line that does harm, or nothing',
    severity: 'medium',
    description:
      'A line is valid but does not do what it seems to: it deletes too soon, empties lasting data, protects nothing, ' +
      'never cleans, has its age or mode in the wrong field, locks directories, writes a comment as a value, or cannot ' +
      'create its path. The severity is above low only where data is at stake. The line of a package is reported ' +
      'where it will destroy data, or where its mode is misplaced or locks directories.',
    rationale:
      'systemd accepts these lines with a warning at most. The mistake shows only at a later boot or cleanup, when ' +
      'files are gone or a disk is full.',
    fix: 'Replace the line with the corrected one that the finding gives.',
    references: ['tmpfiles.d(5)'],
    controls: [],
    profiles: [...PROFILES],
  },
  checkHost(context): void {
    for (const scope of configScopes(context)) checkScope(scope, context);
  },
  watch: watchFreshAtimes,
};
