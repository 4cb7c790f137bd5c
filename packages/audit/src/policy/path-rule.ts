// A [[path]] rule. Paths that are named in full are looked up before the walk, and the walk hands it the rest.
import { type Bytes, escapeBytes, formatMode, isAtOrBelow, parentPath, toBytes } from '@hierwatch/contracts';
import type { Entry } from '@hierwatch/linux';
import { entryAt } from '../engine/entry-at.ts';
import { PathMatcher } from '../engine/path-matcher.ts';
import { oncePer } from '../once.ts';
import { removalClauses } from '../remedy/chmod.ts';
import type { Facts, Rule, RuleContext } from '../rule.ts';
import { TYPE_NAMES } from '../rules/support/tmpfiles-comparison.ts';
import { expectedOfPath } from './describe.ts';
import { EntryJudge, type Faults } from './judge-entry.ts';
import { describeFaults } from './path-finding.ts';
import { fixFor } from './path-fix.ts';
import { leadsThroughUserLink, type Place, patternOf, placesOf, realPatternOf } from './places.ts';
import { isWildcard, type PathDemands, type RuleText } from './policy.ts';
import { matchesAnything } from './search.ts';

const USER_LINK =
  'A symlink that is not root’s leads here, so no fix is offered. Look at the link first: it may be what is wrong.';

/** One rule on one host. */
class PathCheck {
  readonly places: Place[];
  readonly exceptions: Bytes[];
  private readonly judge: EntryJudge;
  private readonly excepted: PathMatcher | undefined;
  /** Where the wildcards start that a user's link has redirected. */
  private readonly redirected: Bytes[];

  constructor(
    private readonly text: RuleText,
    private readonly demands: PathDemands,
    private readonly facts: Facts,
  ) {
    const resolve = (patterns: Bytes[] = []): Place[] =>
      patterns.flatMap((pattern) => facts.ifSeen(() => placesOf(pattern, facts)) ?? []);
    this.judge = new EntryJudge(demands, facts);
    this.places = resolve(demands.match);
    // A link at the end of an exception is not followed, or its owner could except any other file.
    const above = ({ named, wild }: Place): Place =>
      wild ? { named, wild } : { named: parentPath(named), wild: named.slice(named.lastIndexOf('/') + 1) };
    this.exceptions = resolve(demands.except).flatMap((place) => {
      const start = above(place);
      return leadsThroughUserLink(start.named, facts)
        ? patternOf(place)
        : [patternOf(place), realPatternOf(start, facts)];
    });
    this.excepted = PathMatcher.of(this.exceptions);
    const isRedirected = ({ named, wild }: Place): boolean => wild !== '' && leadsThroughUserLink(named, facts);
    this.redirected = this.places.filter(isRedirected).map(({ named }) => facts.realPath(named));
  }

  checkEntry(entry: Entry, context: RuleContext): void {
    const faults = this.judge.faultsOf(entry, context);
    if (faults) this.report(entry, faults, context);
  }

  /** `link` is the path that the rule names, where that leads here through a symlink. */
  private report(entry: Entry, faults: Faults, context: RuleContext, link?: Bytes): void {
    const { judge, facts } = this;
    const { path } = entry;
    const isRedirected = link
      ? leadsThroughUserLink(link, facts)
      : this.redirected.some((top) => isAtOrBelow(path, top));
    const stepRefusal = isRedirected ? USER_LINK : this.text.fixStep === false ? '' : undefined;
    const fix = this.demands.manual ? {} : fixFor(entry, faults, judge, stepRefusal, facts);
    const { message, ...values } = describeFaults(entry, faults, judge, facts);
    const advice = fix.advice && [this.text.fix && toBytes(this.text.fix), fix.advice].filter(Boolean).join(' ');
    context.report({
      path,
      stat: entry,
      message: link ? `${message} ${link} leads to it.` : message,
      ...values,
      ...fix,
      advice,
    });
  }

  checkHost(context: RuleContext): void {
    // A named place that cannot be worked out is a gap.
    for (const pattern of this.demands.match) {
      if (!this.facts.ifSeen(() => placesOf(pattern, this.facts))) placesOf(pattern, this.facts);
    }
    for (const place of this.places) {
      if (place.wild) context.attempt(() => this.checkPattern(place, context));
      else if (!this.isExcepted(place.named)) context.attempt(() => this.checkNamed(place.named, context));
    }
  }

  private isExcepted(path: Bytes): boolean {
    return this.excepted?.follow(path)?.matched ?? false;
  }

  private checkPattern(place: Place, context: RuleContext): void {
    // The walk would pass over a start that cannot be reached through its links.
    this.facts.tree.stat(place.named);
    if (this.demands.presence !== 'required') return;
    const accepts = (entry: Entry): boolean => this.judge.selects(entry) && !this.isExcepted(entry.path);
    if (matchesAnything(place, accepts, context) === false) this.reportAbsence(patternOf(place), 'no match', context);
  }

  private checkNamed(named: Bytes, context: RuleContext): void {
    const { tree } = this.facts;
    const { presence, type, ifMode, tmpfilesMode } = this.demands;
    if (tmpfilesMode !== undefined) this.checkLine(named, tmpfilesMode, context);
    const own = tree.lstat(named);
    // To forbid a link's name is not to forbid what it leads to.
    const judgesLink = type?.includes('symlink') || (presence === 'forbidden' && ifMode === undefined && !type);
    const found = judgesLink ? own : tree.stat(named);
    if (presence === 'required' && !(found && this.judge.selects(found.stat))) {
      const observed = found ? TYPE_NAMES[found.stat.type] : own && 'a symlink that leads nowhere';
      this.reportAbsence(named, observed ?? 'nothing at this path', context);
    } else if (found) {
      // Nor may a fix delete that.
      const isOwnName = presence === 'forbidden' && ifMode === undefined && own?.path !== found.path;
      const entry = isOwnName && own ? entryAt(tree, own.path, own.stat) : entryAt(tree, found.path, found.stat);
      const faults = this.judge.faultsOf(isOwnName ? entryAt(tree, found.path, found.stat) : entry, context);
      if (faults) this.report(entry, faults, context, entry.path === named ? undefined : named);
    }
  }

  private checkLine(path: Bytes, mask: number, context: RuleContext): void {
    const line = this.facts.tmpfiles.modeLineFor(path);
    if (line?.mode && !(line.mode.bits & ~mask)) return;
    context.report({
      path,
      discriminator: 'tmpfiles',
      message: 'No tmpfiles.d line keeps the mode of this path within the limit.',
      observed: line?.mode ? `a line that sets mode ${formatMode(line.mode.bits)}` : 'no line that sets its mode',
      expected: expectedOfPath(this.demands),
      source: line?.source,
    });
  }

  private reportAbsence(path: Bytes, observed: Bytes, context: RuleContext): void {
    const what = this.demands.type?.map((type) => TYPE_NAMES[type]).join(' or ') ?? 'something';
    context.report({
      path,
      floodKind: 'absent',
      message: `There must be ${what} at this path.`,
      observed,
      expected: expectedOfPath(this.demands),
      advice: this.text.fix ? undefined : 'Create it, or install what provides it.',
    });
  }
}

/** A flood's fix changes a whole tree, so only a rule about all of one tree has one. */
function floodRemedyOf({ match, except = [], type, ifMode, maxMode, owner, group }: PathDemands): Rule['floodRemedy'] {
  const [only = ''] = match;
  const isOneTree =
    match.length === 1 &&
    /^\/[^*]*\*\*$/.test(only) &&
    !except.some((each) => isWildcard(each) || each.startsWith('@'));
  const types = (['file', 'directory'] as const).filter((each) => type?.includes(each) ?? true);
  // Special bits and the owner's own are left to a person.
  const mode = maxMode === undefined ? undefined : removalClauses(0o077 & ~maxMode);
  // The account that should own the tree may get in only as "other", until a person gives it the tree.
  const isForOthers = [...(owner ?? []), ...(group ?? [])].some((each) => each !== 0 && each !== 'root');
  if (!isOneTree || isForOthers || !mode || ifMode !== undefined || types.length === 0) return undefined;
  return { action: 'restrict', mode, tree: { types, ...(except.length > 0 && { except: except.map(escapeBytes) }) } };
}

export function pathRule(text: RuleText, demands: PathDemands): Omit<Rule, 'info'> {
  const checkOf = oncePer((facts: Facts) => new PathCheck(text, demands, facts));
  return {
    floodRemedy: text.fixStep === false ? undefined : floodRemedyOf(demands),
    places: (facts) => checkOf(facts).places.map(({ named }) => facts.realPath(named)),
    checkHost: (context) => checkOf(context.facts).checkHost(context),
    matching: demands.match.some(isWildcard)
      ? (facts): ReturnType<NonNullable<Rule['matching']>> => {
          const check = checkOf(facts);
          const match = check.places.filter(({ wild }) => wild).map((place) => realPatternOf(place, facts));
          return { match, except: check.exceptions, check: (entry, context) => check.checkEntry(entry, context) };
        }
      : undefined,
  };
}
