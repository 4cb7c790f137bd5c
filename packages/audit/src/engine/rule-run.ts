import { type Bytes, isAtOrBelow, type Severity, toBytes } from '@hierwatch/contracts';
import { UnseenError } from '@hierwatch/linux';
import type { Facts, Observation, Rule, RuleContext, Unseen, Watch } from '../rule.ts';
import type { Coverage } from './coverage.ts';
import { dependentReason } from './dependent-reason.ts';
import { type FindingsState, RuleFindings, type RuleOutcome } from './rule-findings.ts';
import type { Scope } from './scope.ts';

export interface RunState {
  findings: FindingsState;
  hasGap: boolean;
}

const ENTRIES_ONLY =
  'Its entries are scanned, but rules that look up paths or judge ages stay out of a remote or FUSE mount.';

/** One rule during one scan. */
export class RuleRun implements RuleContext {
  readonly findings: RuleFindings;
  /** A gap hides something that the rule should have seen. */
  hasGap = false;
  watches: Watch[] = [];
  /** Set while an entry of an unpacked image is being checked. */
  image: Bytes | undefined;

  constructor(
    readonly rule: Rule,
    readonly facts: Facts,
    private readonly coverage: Coverage,
    private readonly scope: Scope,
    fixedSeverity?: Severity,
  ) {
    this.findings = new RuleFindings(rule, facts, fixedSeverity);
  }

  report(observation: Observation): void {
    const excluded = this.scope.exclusions.covering(observation.path);
    if (excluded) this.coverage.record(excluded);
    else this.findings.record(observation, this.image);
  }

  unseen(reported: Unseen): void {
    const isOptedIn = reported.deliberate && this.scope.optedIn.has(reported.path);
    const problem =
      this.scope.exclusions.covering(reported.path) ??
      (isOptedIn ? { ...reported, reason: 'entries-only', explanation: ENTRIES_ONLY } : reported);
    this.hasGap ||= !problem.deliberate;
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

  /** A rule that throws spoils only its own result. It may have stopped anywhere, so its gap is the whole tree. */
  abandon(error: unknown): void {
    const [reason, explanation] =
      error instanceof UnseenError
        ? [dependentReason(error.reason), `${error.path}: ${error.explanation}`]
        : ['internal-error', toBytes(`The rule failed: ${String(error)}`)];
    this.unseen({ path: '/', reason, explanation, deliberate: false });
  }

  state(): RunState {
    return { findings: this.findings.state(), hasGap: this.hasGap };
  }

  merge({ findings, hasGap }: RunState): void {
    this.findings.merge(findings);
    this.hasGap ||= hasGap;
  }

  close(): RuleOutcome {
    return this.findings.close(this.hasGap, this.coverage.skippedPaths(this.rule.info.id));
  }

  noteWalkGap(path: Bytes): void {
    this.hasGap ||=
      this.rule.entries !== undefined ||
      this.watches.some((watch) => isAtOrBelow(path, watch.path) || isAtOrBelow(watch.path, path));
  }
}
