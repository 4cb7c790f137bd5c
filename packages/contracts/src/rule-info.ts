import type { Profile, Severity } from './vocabulary.ts';

/** A benchmark requirement that is related to a rule. Listing it does not claim certification. */
export interface RelatedControl {
  benchmark: string;
  version: string;
  id: string;
}

/** What the catalogue says about a rule. */
export interface RuleInfo {
  id: string;
  title: string;
  severity: Severity;
  /** When the rule fails. */
  description: string;
  /** Why it matters. */
  rationale: string;
  /** How to fix it in general. A finding may carry advice of its own. */
  fix: string;
  /** The specifications behind it, such as "FHS 3.0, 3.6.1". */
  references: string[];
  controls: RelatedControl[];
  profiles: Profile[];
}
