// Runs the rules that choose their entries by pattern. One matcher holds the patterns of them all.
import { type Bytes, isAtOrBelow } from '@hierwatch/contracts';
import type { Entry } from '@hierwatch/linux';
import type { PatternCheck } from '../rule.ts';
import { PathMatcher } from './path-matcher.ts';
import type { RuleRun } from './rule-run.ts';

interface Check extends PatternCheck {
  run: RuleRun;
}

export class PatternChecks {
  readonly atRoot: PathMatcher | undefined;
  private readonly owners: { check: Check; isException: boolean }[];
  private readonly due = new WeakMap<PathMatcher, Check[]>();
  private last: { matcher?: PathMatcher; checks: Check[] } = { checks: [] };

  constructor(private readonly checks: Check[]) {
    const tagged = checks.flatMap((check) => [
      ...check.match.map((pattern) => ({ pattern, check, isException: false })),
      ...(check.match.length > 0 ? check.except : []).map((pattern) => ({ pattern, check, isException: true })),
    ]);
    this.owners = tagged;
    this.atRoot = PathMatcher.of(tagged.map(({ pattern }) => pattern));
  }

  static of(runs: RuleRun[]): PatternChecks {
    return new PatternChecks(
      runs.flatMap((run) => (run.rule.matching ? { run, ...run.rule.matching(run.facts) } : [])),
    );
  }

  /** `matcher` has followed the entry's path. */
  check(entry: Entry, matcher: PathMatcher, onError: (run: RuleRun, entry: Entry, error: unknown) => void): void {
    if (matcher !== this.last.matcher) this.last = { matcher, checks: this.checksAt(matcher) };
    for (const { run, check } of this.last.checks) {
      try {
        check(entry, run);
      } catch (error) {
        onError(run, entry, error);
      }
    }
  }

  checkOf(rule: string): Check | undefined {
    return this.checks.find(({ run }) => run.rule.info.id === rule);
  }

  /** The rules that may have missed something at or below a path. */
  runsReaching(path: Bytes): RuleRun[] {
    return this.checks.filter(({ match }) => PathMatcher.of(match)?.follow(path)).map(({ run }) => run);
  }

  /**
   * The walk leaves some places out, such as a container store or a bind mount's second name. A pattern that names such
   * a place is still meant for it, so these are the checks with only the patterns that start there or pass through it.
   */
  narrowedTo(place: Bytes, mustStartWithin: boolean): PatternChecks {
    const isMeant = (pattern: Bytes): boolean =>
      mustStartWithin ? isAtOrBelow(pattern, place) : !pattern.startsWith('/**');
    return new PatternChecks(this.checks.map((check) => ({ ...check, match: check.match.filter(isMeant) })));
  }

  private checksAt(matcher: PathMatcher): Check[] {
    let checks = this.due.get(matcher);
    if (!checks) {
      const owners = matcher.matches.flatMap((index) => this.owners[index] ?? []);
      const excepted = new Set(owners.filter(({ isException }) => isException).map(({ check }) => check));
      checks = [...new Set(owners.map(({ check }) => check))].filter((check) => !excepted.has(check));
      this.due.set(matcher, checks);
    }
    return checks;
  }
}
