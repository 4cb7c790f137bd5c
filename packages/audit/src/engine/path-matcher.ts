import { type Bytes, joinPath, pathComponents } from '@hierwatch/contracts';

/** A place in a pattern: the component that is to match next, split at its stars, and what follows it. */
type Position = { pieces: Bytes[] | 'any-depth'; next: Position } | 'end';

function compile(pattern: Bytes): Position {
  return pathComponents(pattern).reduceRight<Position>(
    (next, component) => ({ pieces: component === '**' ? 'any-depth' : component.split('*'), next }),
    'end',
  );
}

/** Taking each piece at its first occurrence loses no match, so nothing is tried twice. */
function matchesName(pieces: Bytes[], name: Bytes): boolean {
  const first = pieces[0] as Bytes;
  if (pieces.length === 1) return name === first;
  if (!name.startsWith(first)) return false;
  let offset = first.length;
  for (let index = 1; index < pieces.length - 1; index += 1) {
    const piece = pieces[index] as Bytes;
    const found = name.indexOf(piece, offset);
    if (found < 0) return false;
    offset = found + piece.length;
  }
  const last = pieces.at(-1) as Bytes;
  return name.length - last.length >= offset && name.endsWith(last);
}

/**
 * Matches patterns one name at a time, as a walk goes down: `*` is any part of a name, and `**` any number of names.
 * The cost is linear in the path, and nothing at all below a directory where no pattern can match any more.
 */
export class PathMatcher {
  /** A pattern matches the path so far. */
  readonly matched: boolean;
  private readonly positions: Exclude<Position, 'end'>[];
  /** Only a `**` lets a pattern outlive a name that matches nothing. Null until it is worked out. */
  private afterOtherName: PathMatcher | undefined | null = null;

  private constructor(starts: Position[]) {
    const reached = new Set(starts);
    for (const position of reached)
      if (position !== 'end' && position.pieces === 'any-depth') reached.add(position.next);
    this.matched = reached.has('end');
    this.positions = [...reached].filter((position) => position !== 'end');
  }

  /** The matcher at the root. Undefined, here and below, means that nothing can match. */
  static of(patterns: readonly Bytes[]): PathMatcher | undefined {
    return patterns.length === 0 ? undefined : new PathMatcher(patterns.map(compile));
  }

  step(name: Bytes): PathMatcher | undefined {
    let advanced: Position[] | undefined;
    for (const { pieces, next } of this.positions) {
      if (pieces === 'any-depth' || !matchesName(pieces, name)) continue;
      advanced ??= [];
      advanced.push(next);
    }
    if (!advanced && this.afterOtherName !== null) return this.afterOtherName;
    const staying = this.positions.filter(({ pieces }) => pieces === 'any-depth');
    if (advanced) return new PathMatcher([...staying, ...advanced]);
    const other = staying.length === 0 ? undefined : new PathMatcher(staying);
    if (other) other.afterOtherName = other;
    this.afterOtherName = other;
    return other;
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
}
