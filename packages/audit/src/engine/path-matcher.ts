import { type Bytes, joinPath, pathComponents } from '@hierwatch/contracts';

/** A place in a pattern: the component that is to match next, split at its stars, and what follows it. */
interface Step {
  id: number;
  pieces: Bytes[] | 'any-depth';
  next: Position;
}
/** A number is the end of the pattern with that index. */
type Position = Step | number;

/** A matcher's steps, arranged so that a name is tried against few of them. */
interface Index {
  byName: Map<Bytes, Step[]>;
  byLastByte: (Step[] | undefined)[];
  byFirstByte: (Step[] | undefined)[];
  others: Step[];
}

/** The matchers made so far, by their positions. Hostile names could make any number, so only so many are kept. */
type Known = Map<string, PathMatcher>;
const MAX_KNOWN = 2000;
const NO_STEPS: Step[] = [];

function compile(patterns: readonly Bytes[]): Position[] {
  let id = patterns.length;
  return patterns.map((pattern, index) =>
    pathComponents(pattern).reduceRight<Position>(
      (next, component) => ({ id: id++, pieces: component === '**' ? 'any-depth' : component.split('*'), next }),
      index,
    ),
  );
}

/** Taking each piece at its first occurrence loses no match, so nothing is tried twice. */
function matchesName(pieces: Bytes[], name: Bytes): boolean {
  const first = pieces[0] as Bytes;
  const last = pieces[pieces.length - 1] as Bytes;
  if (!name.endsWith(last) || !name.startsWith(first)) return false;
  let offset = first.length;
  for (let index = 1; index < pieces.length - 1; index += 1) {
    const piece = pieces[index] as Bytes;
    const found = name.indexOf(piece, offset);
    if (found < 0) return false;
    offset = found + piece.length;
  }
  return name.length - last.length >= offset;
}

function indexOf(steps: Step[]): Index {
  const index: Index = { byName: new Map(), byLastByte: Array(256), byFirstByte: Array(256), others: [] };
  const add = (lists: Index['byLastByte'], byte: number, step: Step): unknown =>
    (lists[byte] = [...(lists[byte] ?? []), step]);
  for (const step of steps) {
    if (step.pieces === 'any-depth') continue;
    const [first = '', last = ''] = [step.pieces[0], step.pieces.at(-1)];
    if (step.pieces.length === 1) index.byName.set(first, [...(index.byName.get(first) ?? []), step]);
    else if (last) add(index.byLastByte, last.charCodeAt(last.length - 1), step);
    else if (first) add(index.byFirstByte, first.charCodeAt(0), step);
    else index.others.push(step);
  }
  return index;
}

function withMatching(found: Step[], steps: Step[] | undefined, name: Bytes): Step[] {
  let all = found;
  for (const step of steps ?? NO_STEPS) if (matchesName(step.pieces as Bytes[], name)) all = [...all, step];
  return all;
}

/**
 * Matches patterns one name at a time, as a walk goes down: `*` is any part of a name, and `**` any number of names.
 * The cost is linear in the path, and nothing at all below a directory where no pattern can match any more.
 */
export class PathMatcher {
  /** The indexes of the patterns that match the path so far. */
  readonly matches: readonly number[];
  readonly matched: boolean;
  /** Whether a pattern may match something below. */
  readonly canGoOn: boolean;
  /** False if every name leads to the same matcher, so that a caller need not work the name out. */
  readonly needsName: boolean;
  private readonly steps: Step[];
  private index: Index | undefined;
  /** Where one step alone leads, and under undefined, where none does. Only a `**` outlives a name that matches nothing. */
  private readonly after = new Map<Step | undefined, PathMatcher | undefined>();

  private constructor(
    positions: Position[],
    private readonly known: Known,
  ) {
    this.matches = positions.filter((position) => typeof position === 'number');
    this.steps = positions.filter((position) => typeof position !== 'number');
    this.matched = this.matches.length > 0;
    this.canGoOn = this.steps.length > 0;
    this.needsName = this.steps.some(({ pieces }) => pieces !== 'any-depth');
  }

  private static at(starts: Position[], known: Known): PathMatcher | undefined {
    if (starts.length === 0) return undefined;
    const reached = new Set(starts);
    for (const position of reached)
      if (typeof position !== 'number' && position.pieces === 'any-depth') reached.add(position.next);
    const key = Uint32Array.from(reached, (position) => (typeof position === 'number' ? position : position.id))
      .sort()
      .join();
    const matcher = known.get(key) ?? new PathMatcher([...reached], known);
    if (known.size < MAX_KNOWN) known.set(key, matcher);
    return matcher;
  }

  /** The matcher at the root. Undefined, here and below, means that nothing can match. */
  static of(patterns: readonly Bytes[]): PathMatcher | undefined {
    return PathMatcher.at(compile(patterns), new Map());
  }

  step(name: Bytes): PathMatcher | undefined {
    const taken = this.needsName ? this.stepsFor(name) : NO_STEPS;
    const remembered = taken.length > 1 ? undefined : this.after.get(taken[0]);
    if (remembered || (taken.length === 0 && this.after.has(undefined))) return remembered;
    const staying = this.steps.filter(({ pieces }) => pieces === 'any-depth');
    const matcher = PathMatcher.at([...staying, ...taken.map(({ next }) => next)], this.known);
    if (taken.length === 0 || (taken.length === 1 && this.known.size < MAX_KNOWN)) this.after.set(taken[0], matcher);
    return matcher;
  }

  follow(path: Bytes): PathMatcher | undefined {
    return pathComponents(path).reduce<PathMatcher | undefined>((matcher, name) => matcher?.step(name), this);
  }

  /** The topmost place at or above a path that a pattern matches. */
  covering(path: Bytes): Bytes | undefined {
    let place = '/';
    let matcher: PathMatcher | undefined = this;
    for (const name of pathComponents(path)) {
      if (!matcher || matcher.matched) break;
      matcher = matcher.step(name);
      place = joinPath(place, name);
    }
    return matcher?.matched ? place : undefined;
  }

  private stepsFor(name: Bytes): Step[] {
    this.index ??= indexOf(this.steps);
    const { byName, byLastByte, byFirstByte, others } = this.index;
    const exact = (byName.size > 0 && byName.get(name)) || NO_STEPS;
    const byEnds = withMatching(
      withMatching(exact, byLastByte[name.charCodeAt(name.length - 1)], name),
      byFirstByte[name.charCodeAt(0)],
      name,
    );
    return withMatching(byEnds, others, name);
  }
}
