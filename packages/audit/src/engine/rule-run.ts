import { type Bytes, isAtOrBelow, type Severity, toBytes } from '@hierwatch/contracts';
import { UnseenError } from '@hierwatch/linux';
import { exemptionsOf } from '../exemptions/match.ts';
import type { Facts, Observation, Rule, RuleContext, Unseen, Watch } from '../rule.ts';
import type { Coverage } from './coverage.ts';
import { type LedgerState, RuleLedger } from './rule-ledger.ts';
import type { Scope } from './scope.ts';

export interface RunState {
  ledger: LedgerState;
  blind: boolean;
}

const ENTRIES_ONLY =
  'Its entries are scanned, but rules that look up paths or judge ages stay out of a remote or FUSE mount.';

/** One rule during one scan. */
export class RuleRun implements RuleContext {
  readonly ledger: RuleLedger;
  /** A gap hides something that the rule should have seen. */
  blind = false;
  watches: Watch[] = [];

  constructor(
    readonly rule: Rule,
    readonly facts: Facts,
    private readonly coverage: Coverage,
    private readonly scope: Scope,
    fixedSeverity?: Severity,
  ) {
    this.ledger = new RuleLedger(rule.info, exemptionsOf(rule.info.id, facts.profile), fixedSeverity);
  }

  report(observation: Observation): void {
    const excluded = this.scope.exclusions.covering(observation.path);
    if (excluded) this.coverage.record(excluded);
    else this.ledger.record(observation);
  }

  unseen(reported: Unseen): void {
    const isOptedIn = reported.deliberate && this.scope.optedIn.has(reported.path);
    const problem =
      this.scope.exclusions.covering(reported.path) ??
      (isOptedIn ? { ...reported, reason: 'entries-only', explanation: ENTRIES_ONLY } : reported);
    this.blind ||= !problem.deliberate;
    this.coverage.record(problem, this.rule.info.id);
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

  /** Runs what comes before the walk. */
  begin(): void {
    try {
      this.rule.checkHost?.(this);
      this.watches = this.rule.watch?.(this) ?? [];
    } catch (error) {
      this.abandon(error);
    }
  }

  /** One rule's failure costs that rule's result and no other's. It stopped part-way, so its gap is the whole tree. */
  abandon(error: unknown): void {
    const [reason, explanation] =
      error instanceof UnseenError
        ? [error.reason, `${error.path}: ${error.explanation}`]
        : ['internal-error', toBytes(`The rule failed: ${String(error)}`)];
    this.unseen({ path: '/', reason, explanation, deliberate: false });
  }

  state(): RunState {
    return { ledger: this.ledger.state(), blind: this.blind };
  }

  merge({ ledger, blind }: RunState): void {
    this.ledger.merge(ledger);
    this.blind ||= blind;
  }

  noteWalkGap(path: Bytes): void {
    this.blind ||=
      this.rule.entries !== undefined ||
      this.watches.some((watch) => isAtOrBelow(path, watch.path) || isAtOrBelow(watch.path, path));
  }
}
