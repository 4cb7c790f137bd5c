import { type Bytes, PROFILES } from '@hierwatch/contracts';
import type { Line } from '@hierwatch/tmpfiles';
import type { Observation, Rule } from '../rule.ts';
import { configScopes, effectiveLines, inScope, placeToEdit } from './support/config-scopes.ts';
import { type Edits, lineKeys, renderLine, typeWord } from './support/line-text.ts';

const BELOW_VAR_RUN = /^\/+var\/+run\/+(?=[^/])/;
/** Before this version, only `F` truncates. */
const FIRST_WITH_F_PLUS = 245;

function describeLegacy(line: Line, systemdVersion: number): Observation | undefined {
  const [type = '', path = ''] = line.words;
  const edits: Edits = {};
  const reasons: Bytes[] = [];
  if (BELOW_VAR_RUN.test(path)) {
    edits.path = path.replace(BELOW_VAR_RUN, '/run/');
    reasons.push('/var/run is an old name for /run.');
  }
  if (type.startsWith('F') && systemdVersion >= FIRST_WITH_F_PLUS) {
    edits.type = typeWord(line, { letter: 'f+', without: '+' });
    reasons.push('Type F is an old spelling of f+.');
  } else if (type.startsWith('m')) {
    edits.type = typeWord(line, { letter: 'z' });
    reasons.push('Type m is an old spelling of z.');
  }
  if (reasons.length === 0) return undefined;
  const corrected = renderLine(line, edits);
  return {
    path: line.source.file,
    message: `The line for ${path} is in a legacy form. ${reasons.join(' ')}`,
    observed: renderLine(line),
    expected: corrected,
    advice: `In ${placeToEdit(line)}, write \`${corrected}\` instead. It does the same.`,
    source: line.source,
  };
}

export const tmpfilesLegacy: Rule = {
  info: {
    id: 'tmpfiles-legacy',
    title: 'tmpfiles.d line in a legacy form',
    severity: 'low',
    description: 'A local line names a path below /var/run, or has the type F or m.',
    rationale:
      'systemd keeps these forms only for compatibility. It warns about /var/run at each run, and a search for the ' +
      'real path or the current type misses the line.',
    fix: 'Write /run for /var/run, f+ for F, and z for m.',
    references: ['tmpfiles.d(5)'],
    controls: [],
    profiles: [...PROFILES],
  },
  checkHost(context): void {
    for (const scope of configScopes(context)) {
      const { boot } = scope.config;
      const keyOf = lineKeys();
      const lines = new Set([...effectiveLines(scope.config), ...boot.conflicts.map(({ loser }) => loser)]);
      for (const line of lines) {
        const observation = scope.isOwn(line) ? describeLegacy(line, boot.systemdVersion) : undefined;
        if (observation) context.report(inScope(scope, { ...observation, discriminator: keyOf(line) }));
      }
    }
  },
};
