// A host's verdict on each control, with waivers taken into account. It is stored as one letter for each.
import { type RuleOutcome, type RuleResult, type Verdict, verdictOfRule, worstVerdict } from '@hierwatch/contracts';
import type { ControlDefinition } from '../scans/policy-part.ts';

const LETTERS: Record<Verdict, string> = {
  pass: 'p',
  fail: 'f',
  waived: 'w',
  incomplete: 'i',
  manual: 'm',
  'not-applicable': 'n',
};
const VERDICTS = new Map(Object.entries(LETTERS).map(([verdict, letter]) => [letter, verdict as Verdict]));

function verdictOf(result: RuleResult | undefined, outcome: RuleOutcome | undefined): Verdict {
  if (!result || !outcome) return 'incomplete';
  const { open, waived, unlisted, partlySeen } = outcome;
  if (open.high + open.medium + open.low > 0 || unlisted) return 'fail';
  if (!waived) return verdictOfRule(result);
  return partlySeen || result.status === 'incomplete' ? 'incomplete' : 'waived';
}

export function writeVerdicts(
  controls: ControlDefinition[],
  results: RuleResult[],
  outcomes: Map<string, RuleOutcome>,
): string {
  const byId = new Map(results.map((result) => [result.id, result]));
  const letterOf = ({ rules }: ControlDefinition): string =>
    LETTERS[worstVerdict(rules.map((id) => verdictOf(byId.get(id), outcomes.get(id))))];
  return controls.map(letterOf).join('');
}

/** `place` is the control's in the scan's policy part. */
export function readVerdict(letters: string | null, place: number): Verdict {
  return VERDICTS.get(letters?.[place] ?? '') ?? 'incomplete';
}
