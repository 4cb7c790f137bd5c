import type { Bytes, NodeType } from '@hierwatch/contracts';
import { type Entry, UnseenError } from '@hierwatch/linux';
import type { Facts, Rule, RuleContext, Surroundings } from '../rule.ts';
import { entryAt } from './entry-at.ts';
import { NestedContext } from './nested-context.ts';
import { NestedRoots } from './nested-roots.ts';
import type { PathMatcher } from './path-matcher.ts';
import { PatternChecks } from './pattern-checks.ts';
import type { RuleRun } from './rule-run.ts';
import { AT_THE_ROOT, seenFrom } from './surroundings.ts';
import { type DeferredCheck, DeferToMainThread } from './threads/deferred-checks.ts';

interface EntryCheck {
  run: RuleRun;
  check: NonNullable<Rule['entries']>['check'];
}

/** Runs the rules on single entries, each with the facts of the root that the entry belongs to. */
export class EntryChecks {
  /** Set on a worker thread. */
  defer: ((check: DeferredCheck) => void) | undefined;
  readonly patterns: PatternChecks;
  private readonly byType = new Map<NodeType, EntryCheck[]>();
  private readonly nestedRoots: NestedRoots;

  constructor(
    private readonly facts: Facts,
    private readonly runs: RuleRun[],
  ) {
    this.nestedRoots = new NestedRoots(facts);
    this.patterns = PatternChecks.of(runs);
    for (const run of runs) {
      const { entries } = run.rule;
      for (const type of entries?.types ?? []) {
        this.byType.set(type, [
          ...(this.byType.get(type) ?? []),
          { run, check: entries?.check as EntryCheck['check'] },
        ]);
      }
    }
  }

  check(entry: Entry, surroundings: Surroundings): void {
    const checks = this.byType.get(entry.type);
    if (!checks) return;
    if (surroundings.nesting) this.checkNested(checks, entry, surroundings);
    else for (const check of checks) this.runCheck(check, entry, check.run, surroundings);
  }

  /** A pattern names a path of the audited root, so a nested root makes no difference here. */
  checkMatched(entry: Entry, matcher: PathMatcher | undefined, patterns = this.patterns): void {
    if (matcher?.matched) patterns.check(entry, matcher, this.onPatternError);
  }

  private readonly onPatternError = (run: RuleRun, entry: Entry, error: unknown): void =>
    this.handleError(run, entry, run, AT_THE_ROOT, error);

  /** Runs a check that a worker thread could not finish. */
  runDeferred({ rule, path, stat, surroundings }: DeferredCheck): void {
    const byPattern = this.patterns.checkOf(rule);
    const checks = byPattern
      ? [byPattern]
      : (this.byType.get(stat.type)?.filter(({ run }) => run.rule.info.id === rule) ?? []);
    this.checkNested(checks, entryAt(this.facts.tree, path, stat), surroundings);
  }

  /** Runs the checks that look at a nested root as a whole. */
  checkRoot(root: Bytes): void {
    const runs = this.runs.filter(({ rule }) => rule.checksNestedRoots);
    const facts = this.factsOf(root, runs);
    if (facts) for (const run of runs) new NestedContext(run, facts, root).checkHost();
  }

  close(): void {
    this.nestedRoots.close();
  }

  private checkNested(checks: EntryCheck[], entry: Entry, surroundings: Surroundings): void {
    const { root, image } = surroundings.nesting ?? {};
    for (const { run } of checks) run.image = image;
    if (root === undefined) for (const check of checks) this.runCheck(check, entry, check.run, surroundings);
    else this.checkInRoot(root, checks, entry, surroundings);
    for (const { run } of checks) run.image = undefined;
  }

  private checkInRoot(root: Bytes, checks: EntryCheck[], entry: Entry, surroundings: Surroundings): void {
    const facts = this.factsOf(
      root,
      checks.map(({ run }) => run),
    );
    if (!facts) return;
    const inner = entryAt(facts.tree, entry.path.slice(root.length), entry.snapshot());
    const innerSurroundings = seenFrom(root, surroundings);
    for (const check of checks) {
      const context = new NestedContext(check.run, facts, root);
      if (context.applies()) this.runCheck(check, inner, context, innerSurroundings);
    }
  }

  /** A root that cannot be opened is a gap for these rules. */
  private factsOf(root: Bytes, runs: RuleRun[]): Facts | undefined {
    try {
      return this.nestedRoots.factsOf(root);
    } catch (error) {
      if (!(error instanceof UnseenError)) throw error;
      for (const run of runs) run.unseen(error);
      return undefined;
    }
  }

  private runCheck({ run, check }: EntryCheck, entry: Entry, context: RuleContext, surroundings: Surroundings): void {
    try {
      check(entry, context, surroundings);
    } catch (error) {
      this.handleError(run, entry, context, surroundings, error);
    }
  }

  private handleError(
    run: RuleRun,
    entry: Entry,
    context: RuleContext,
    surroundings: Surroundings,
    error: unknown,
  ): void {
    if (error instanceof UnseenError) context.unseen({ ...error, path: entry.path });
    else if (error instanceof DeferToMainThread && this.defer) {
      this.defer({ rule: run.rule.info.id, path: entry.path, stat: entry.snapshot(), surroundings });
    } else run.abandon(error);
  }
}
