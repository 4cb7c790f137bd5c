import type { Bytes } from '@hierwatch/contracts';
import { UnseenError } from '@hierwatch/linux';
import { PathMatcher } from './path-matcher.ts';

export function excludedPlace(path: Bytes): UnseenError {
  return new UnseenError(path, 'excluded', 'Excluded by the configuration.', true);
}

/** The places that the configuration leaves out. */
export class Exclusions {
  readonly atRoot: PathMatcher | undefined;

  constructor(patterns: readonly Bytes[] = []) {
    this.atRoot = PathMatcher.of(patterns);
  }

  /** The excluded place that is or holds a path. */
  covering(path: Bytes): UnseenError | undefined {
    const place = this.atRoot?.covering(path);
    return place === undefined ? undefined : excludedPlace(place);
  }
}
