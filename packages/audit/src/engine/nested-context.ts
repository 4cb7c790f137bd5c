import { type Bytes, escapeBytes } from '@hierwatch/contracts';
import { UnseenError } from '@hierwatch/linux';
import { oncePer } from '../once.ts';
import type { Remedy } from '../remedy.ts';
import type { Facts, Observation, Rule, RuleContext, Unseen } from '../rule.ts';
import type { RuleRun } from './rule-run.ts';

const applicableRules = oncePer((_facts: Facts) => new Map<Rule, boolean>());

/** A rule at work in a nested root. The rule sees paths as from inside it, and the report gets them in full. */
export class NestedContext implements RuleContext {
  constructor(
    private readonly run: RuleRun,
    readonly facts: Facts,
    private readonly top: Bytes,
  ) {}

  report(observation: Observation): void {
    const { path, cause, source, remedy, message } = observation;
    this.run.report({
      ...observation,
      path: this.outerPath(path),
      cause: cause && this.outerPath(cause),
      source: source && { ...source, file: this.outerPath(source.file) },
      remedy: remedy && this.outerRemedy(remedy),
      message: `${message} This is in the nested root ${this.top}, which is judged by its own accounts and packages.`,
      exemption: observation.exemption ?? this.run.findings.builtInExemption(observation),
    });
  }

  unseen({ path, reason, explanation, deliberate }: Unseen): void {
    this.run.unseen({ path: this.outerPath(path), reason, explanation, deliberate });
  }

  attempt<Result>(look: () => Result): Result | undefined {
    try {
      return look();
    } catch (error) {
      if (!(error instanceof UnseenError)) throw error;
      this.unseen(error);
      return undefined;
    }
  }

  applies(): boolean {
    const { rule } = this.run;
    const known = applicableRules(this.facts);
    const applies = known.get(rule) ?? this.attempt(() => rule.notApplicable?.(this.facts)) === undefined;
    known.set(rule, applies);
    return applies;
  }

  /** What the rule cannot see here is a gap in this root alone. */
  checkHost(): void {
    try {
      if (this.applies()) this.run.rule.checkHost?.(this);
    } catch (error) {
      if (error instanceof UnseenError) this.unseen({ ...error, path: '/' });
      else this.run.abandon(error);
    }
  }

  private outerPath(path: Bytes): Bytes {
    return path === '/' ? this.top : this.top + path;
  }

  private outerRemedy(remedy: Remedy): Remedy {
    if (remedy.action !== 'restrict' || !remedy.tree?.except) return remedy;
    const except = remedy.tree.except.map((path) => escapeBytes(this.top) + path);
    return { ...remedy, tree: { ...remedy.tree, except } };
  }
}
