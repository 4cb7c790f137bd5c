import { type Bytes, parentPath } from '@hierwatch/contracts';
import { type Behaviour, behaviourOf, isPlainType, type Line, type LineSet, matchesShield } from '@hierwatch/tmpfiles';

const AGED_TYPES = 'dDvqQCex';

/** What rules ask of the tmpfiles package, which they may not load themselves. */
export class TmpfilesQueries {
  private readonly indexes = new WeakMap<LineSet, { byPath: Map<Bytes, Line[]>; patterns: Line[] }>();

  behaviourOf(lineSet: LineSet): Behaviour {
    return behaviourOf(lineSet.systemdVersion);
  }

  /** Matches as fnmatch(3) does for paths: without braces, and `*` stops at a slash. */
  matches(pattern: Bytes, path: Bytes): boolean {
    return matchesShield(pattern, path);
  }

  /** The lines whose path is this very text. */
  linesAt(lineSet: LineSet, path: Bytes): Line[] {
    return this.indexOf(lineSet).byPath.get(path) ?? [];
  }

  /** The lines that keep a cleanup from above away from a path. A pattern is taken as a sample of what it matches. */
  shieldsOf(lineSet: LineSet, path: Bytes): Line[] {
    const matching = this.indexOf(lineSet).patterns.filter((line) => matchesShield(line.path, path));
    return [...this.linesAt(lineSet, path), ...matching];
  }

  /** The line above a path whose cleanup reaches it, going by the text alone. */
  cleanerOf(lineSet: LineSet, path: Bytes): Line | undefined {
    if (this.shieldsOf(lineSet, path).length > 0) return undefined;
    for (let below = path; below !== '/'; below = parentPath(below)) {
      const lines = this.shieldsOf(lineSet, parentPath(below));
      const aged = lines.find(({ type, age }) => AGED_TYPES.includes(type) && Number.isFinite(age?.microseconds));
      // An X line passes the cleanup on to its contents.
      if (aged || lines.some(({ type }) => type !== 'X')) return aged;
    }
    return undefined;
  }

  private indexOf(lineSet: LineSet): { byPath: Map<Bytes, Line[]>; patterns: Line[] } {
    let index = this.indexes.get(lineSet);
    if (!index) {
      const byPath = new Map<Bytes, Line[]>();
      for (const line of lineSet.lines) if (!byPath.get(line.path)?.push(line)) byPath.set(line.path, [line]);
      index = {
        byPath,
        patterns: lineSet.lines.filter(({ type, path }) => !isPlainType(type) && /[*?[\\]/.test(path)),
      };
      this.indexes.set(lineSet, index);
    }
    return index;
  }
}
