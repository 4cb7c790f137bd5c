import { baseName, isAtOrBelow } from '@hierwatch/contracts';
import { matchesShield } from '../glob/index.ts';
import type { AgeField, Line } from '../line.ts';
import type { Behaviour } from '../versions.ts';
import { DEFAULT_TIMES } from './age.ts';

export function canDonateAge({ type }: Line): boolean {
  return 'dDvqQ'.includes(type);
}

/** An exact match wins; otherwise the first-listed ancestor does, not the nearest. */
function chooseDonor(exclusion: Line, candidates: Line[]): Line | undefined {
  let chosen: Line | undefined;
  for (const candidate of candidates) {
    if (candidate.path === exclusion.path) return candidate;
    const isBetter = chosen
      ? isAtOrBelow(candidate.path, chosen.path) && matchesShield(exclusion.path, candidate.path)
      : isAtOrBelow(exclusion.path, candidate.path);
    if (isBetter) chosen = candidate;
  }
  return chosen;
}

/** systemd chooses anew after each file, and a later choice that has no age leaves the earlier one's in place. */
export function findDonor(exclusion: Line, donors: Line[], behaviour: Behaviour): Line | undefined {
  if (!behaviour.inheritsAge) return undefined;
  const fileOf = (line: Line): string => baseName(line.source.file);
  const related = donors.filter(({ path }) => isAtOrBelow(exclusion.path, path) || matchesShield(exclusion.path, path));
  const files = new Set([exclusion, ...related].map(fileOf).filter((file) => file >= fileOf(exclusion)));
  for (const lastRead of [...files].sort().reverse()) {
    const readSoFar = related.filter((line) => fileOf(line) <= lastRead);
    const donor = chooseDonor(exclusion, readSoFar);
    if (donor?.age) return donor;
  }
  return undefined;
}

/** The age of an `X` line that was given another line's. Its own `~` stays. */
export function inheritAge(exclusion: Line, donated: AgeField, behaviour: Behaviour): AgeField {
  const { fileTimes, directoryTimes } = behaviour.inheritsAgeBy ? donated : (exclusion.age ?? DEFAULT_TIMES);
  const keepFirstLevel = exclusion.age?.keepFirstLevel ?? false;
  return { microseconds: donated.microseconds, keepFirstLevel, fileTimes, directoryTimes };
}
