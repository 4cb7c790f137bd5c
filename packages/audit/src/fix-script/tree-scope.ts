// Narrows the tree that a finding's remedy covers.
import { type Bytes, escapeBytes, type Finding, isAtOrBelow, isBelow, unescapeBytes } from '@hierwatch/contracts';
import { isTreeRemedy } from './steps.ts';

/** The finding, with a tree remedy that spares the paths of the waived findings below it. */
export function leavingAlone(finding: Finding, waived: Pick<Finding, 'rule' | 'path'>[]): Finding {
  const { fix } = finding;
  if (!fix || !isTreeRemedy(fix.remedy)) return finding;
  const spared = waived.filter(({ rule, path }) => rule === finding.rule && isBelow(path, finding.path));
  const except = [...(fix.remedy.tree.except ?? []), ...spared.map(({ path }) => path)];
  return { ...finding, fix: { ...fix, remedy: { ...fix.remedy, tree: { ...fix.remedy.tree, except } } } };
}

/** What `places` choose of a finding: all of it if it is at or below one, or else the parts of its tree at them. */
export function partsAt(finding: Finding, places: Bytes[]): Finding[] {
  const path = unescapeBytes(finding.path);
  if (places.some((place) => isAtOrBelow(path, place))) return [finding];
  if (!isTreeRemedy(finding.fix?.remedy)) return [];
  return places
    .filter((place) => isBelow(place, path))
    .map((place) => ({ ...finding, path: escapeBytes(place), node: undefined }));
}
