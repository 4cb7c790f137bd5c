import type { Bytes } from '@hierwatch/contracts';
import { UnseenError } from '@hierwatch/linux';
import { compilePattern, matchesName } from './pattern.ts';

export interface GlobSource {
  /** A directory's names. Empty if it is missing or not a directory, and for a symlink to one. */
  list(path: Bytes): Iterable<Bytes>;
  /** True for a dangling symlink too. */
  exists(path: Bytes): boolean;
  /** Follows symlinks. */
  isDirectory(path: Bytes): boolean;
}

export const GLOB_LIMITS = { braceSteps: 4096, matches: 100_000, namesRead: 5_000_000 } as const;

function pastLimit(pattern: Bytes, limit: string): UnseenError {
  return new UnseenError(pattern, 'too-large', `This pattern was not expanded: it passes the limit of ${limit}.`);
}

/** The pattern once for each alternative of its first brace group. Undefined if it has none, or never closes it. */
function openFirstGroup(pattern: Bytes): Bytes[] | undefined {
  const cuts: number[] = [];
  let depth = 0;
  for (let position = 0; position < pattern.length; position++) {
    const byte = pattern[position];
    if (byte === '\\') position++;
    else if (byte === '{' && depth++ === 0) cuts.push(position);
    else if (byte === ',' && depth === 1) cuts.push(position);
    else if (byte === '}' && depth > 0 && --depth === 0) {
      const [before, after] = [pattern.slice(0, cuts[0]), pattern.slice(position + 1)];
      return cuts.map((cut, index) => before + pattern.slice(cut + 1, cuts[index + 1] ?? position) + after);
    }
  }
  return undefined;
}

function expandBraces(pattern: Bytes): Bytes[] {
  const expanded: Bytes[] = [];
  const pending = [pattern];
  let steps = 0;
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const alternatives = openFirstGroup(next);
    steps += alternatives?.length ?? 0;
    if (steps > GLOB_LIMITS.braceSteps) throw pastLimit(pattern, `${GLOB_LIMITS.braceSteps} brace alternatives`);
    if (alternatives) pending.push(...alternatives.reverse());
    else expanded.push(next);
  }
  return expanded;
}

/**
 * The existing paths that an absolute pattern names, as glob(3) gives them to systemd: brace alternatives in turn,
 * each in the source's own order, unsorted and with repeats. Throws UnseenError past {@link GLOB_LIMITS}.
 */
export function expandGlob(pattern: Bytes, source: GlobSource): Bytes[] {
  const matches: Bytes[] = [];
  let namesRead = 0;
  const add = (paths: Bytes[], path: Bytes): void => {
    if (paths.push(path) > GLOB_LIMITS.matches) throw pastLimit(pattern, `${GLOB_LIMITS.matches} matches`);
  };

  for (const alternative of expandBraces(pattern)) {
    // glob(3) cuts at every slash first, even inside brackets.
    const segments = alternative.split('/').flatMap((component) => (component ? compilePattern(component) : []));
    let paths = [''];
    for (const segment of segments) {
      const deeper: Bytes[] = [];
      for (const parent of paths) {
        if (segment.literal !== undefined) add(deeper, `${parent}/${segment.literal}`);
        else if (source.isDirectory(parent || '/')) {
          for (const name of source.list(parent || '/')) {
            if (++namesRead > GLOB_LIMITS.namesRead) throw pastLimit(pattern, `${GLOB_LIMITS.namesRead} names read`);
            if (matchesName(segment, name)) add(deeper, `${parent}/${name}`);
          }
        }
      }
      paths = deeper;
    }
    const wasListed = segments.length > 0 && segments.at(-1)?.literal === undefined;
    for (const found of paths) {
      const path = found || '/';
      if (alternative.endsWith('/') ? source.isDirectory(path) : wasListed || source.exists(path)) add(matches, path);
    }
  }
  return matches;
}
