import { PathMatcher } from '@hierwatch/audit/catalogue';
import { escapeBytes, isBelow, pathComponents, unescapeBytes } from '@hierwatch/contracts';

/** No byte, so it can stand for a star that is part of a name. */
const LITERAL_STAR = '\u0100';

// Matching bytes keeps a wildcard from taking half of an escape.
function literal(text: string): string {
  return unescapeBytes(text).replaceAll('*', LITERAL_STAR);
}

function matcherOf(pattern: string): ReturnType<typeof PathMatcher.of> {
  return PathMatcher.of([pattern.split('*').map(literal).join('*')]);
}

/** Pattern and paths are escaped text. Nothing is tried twice, however many wildcards there are. */
export function compilePattern(pattern: string): (path: string) => boolean {
  const matcher = matcherOf(pattern);
  return (path) => matcher?.follow(literal(path))?.matched ?? false;
}

/** A place that every match is at or below. */
export function fixedPartOf(pattern: string): string {
  const names = pathComponents(pattern);
  const firstWild = names.findIndex((name) => name.includes('*'));
  const fixed = unescapeBytes(names.slice(0, firstWild < 0 ? undefined : firstWild).join('/'));
  return escapeBytes(`/${pathComponents(fixed).join('/')}`);
}

/** Whether the pattern could match something below the directory. */
export function reachesInto(pattern: string, directory: string): boolean {
  const matcher = matcherOf(pattern);
  return (
    isBelow(fixedPartOf(pattern), directory) || (pattern.includes('*') && Boolean(matcher?.follow(literal(directory))))
  );
}
