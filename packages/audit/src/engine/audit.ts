import type { Bytes, Severity } from '@hierwatch/contracts';
import type { Policy } from '../policy/policy.ts';
import type { Facts, Rule } from '../rule.ts';
import { AuditWalk, type Progress } from './audit-walk.ts';
import { Coverage } from './coverage.ts';
import { EntryChecks } from './entry-checks.ts';
import { Exclusions } from './exclusions.ts';
import { RuleRun } from './rule-run.ts';
import { Scope } from './scope.ts';
import type { PartialResult } from './subtree.ts';

export interface AuditSettings {
  exclude: Bytes[];
  /** The mount points of the remote and FUSE mounts that are scanned as parts. */
  optedIn: Bytes[];
  /** Those whose rules run, with the benchmarks' packs. */
  policies?: Policy[];
  /** Overrides, by rule id. */
  severities: Record<string, Severity | undefined>;
}

/** Some rules at work on a tree or on a part of it, and what they have found. */
export class Audit {
  readonly coverage = new Coverage();
  readonly scope: Scope;
  readonly runs: RuleRun[];
  readonly checks: EntryChecks;
  readonly walk: AuditWalk;

  constructor(
    readonly facts: Facts,
    rules: readonly Rule[],
    settings: AuditSettings,
    onProgress?: (progress: Progress) => void,
  ) {
    this.scope = new Scope(facts, new Exclusions(settings.exclude), new Set(settings.optedIn));
    this.runs = rules.map(
      (rule) => new RuleRun(rule, facts, this.coverage, this.scope, settings.severities[rule.info.id]),
    );
    this.checks = new EntryChecks(facts, this.runs);
    this.walk = new AuditWalk(facts.tree, this.scope, this.runs, this.checks, this.coverage, onProgress);
  }

  result(): PartialResult {
    return {
      entriesScanned: this.walk.entriesScanned,
      coverage: this.coverage.state(),
      runs: Object.fromEntries(this.runs.map((run) => [run.rule.info.id, run.state()])),
    };
  }

  merge({ entriesScanned, coverage, runs }: PartialResult): void {
    this.walk.entriesScanned += entriesScanned;
    this.coverage.merge(coverage);
    for (const run of this.runs) {
      const state = runs[run.rule.info.id];
      if (state) run.merge(state);
    }
  }
}
