// A pass can mean that there was nothing to judge. An auditor must be able to tell.
import { type Bytes, escapeBytes, type Gap, isAtOrBelow, type RuleResult } from '@hierwatch/contracts';
import type { Facts, Rule } from '../rule.ts';

const PLACES_SHOWN = 5;
const PLACE_LENGTH = 150;

function listed(paths: string[]): string {
  const more = paths.length - PLACES_SHOWN;
  const shown = paths
    .slice(0, PLACES_SHOWN)
    .map((path) => (path.length > PLACE_LENGTH ? `${[...path].slice(0, PLACE_LENGTH).join('')}…` : path));
  return shown.join(', ') + (more > 0 ? ` and ${more} more` : '');
}

export function remarkOn(rule: Rule, { status }: RuleResult, skipped: Gap[], facts: Facts): string | undefined {
  if (rule.revision === undefined || !rule.places || (status === 'not-applicable' && !rule.isManual)) return undefined;
  const places: Bytes[] = facts.ifSeen(() => rule.places?.(facts)) ?? [];
  const shown = [...new Set(places.map(escapeBytes))];
  const isConcerned = (path: string): boolean =>
    shown.some((place) => isAtOrBelow(place, path) || (rule.matching !== undefined && isAtOrBelow(path, place)));
  const excluded = skipped.filter(({ reason, path }) => reason === 'excluded' && isConcerned(path));
  if (excluded.length > 0) return `Excluded, and so not judged: ${listed(excluded.map(({ path }) => path))}.`;
  const isAbsent = (place: Bytes): boolean => facts.ifSeen(() => facts.tree.lstat(place) === undefined) ?? false;
  return status === 'pass' && places.length > 0 && places.every(isAbsent)
    ? `Nothing exists at ${listed(shown)}.`
    : undefined;
}
