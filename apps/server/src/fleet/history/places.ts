import { compareBytes, isBelow } from '@hierwatch/contracts';

type PathTest = (path: string) => boolean;

/** Tests whether a path is at or below any of the places, with one look-up for each length of place. */
export function coveredBy(places: { path: string }[]): PathTest {
  const paths = new Set(places.map((place) => place.path));
  if (paths.has('/')) return () => true;
  const lengths = [...new Set(places.map((place) => place.path.length))];
  return (path) => lengths.some((end) => (end === path.length || path[end] === '/') && paths.has(path.slice(0, end)));
}

/** Tests whether any of the places is at or below a path, by a binary search. */
export function holdsAnyOf(places: { path: string }[]): PathTest {
  let sorted: string[] | undefined;
  return (path) => {
    // With a slash at the end, all that is at or below a path sorts together.
    sorted ??= places.map((place) => `${place.path}/`).sort(compareBytes);
    let [low, high] = [0, sorted.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (compareBytes(sorted[middle] as string, path === '/' ? path : `${path}/`) < 0) low = middle + 1;
      else high = middle;
    }
    return isBelow(sorted[low] ?? '/', path);
  };
}
