import { baseName, isAtOrBelow } from '@hierwatch/contracts';
import { matchesShield } from '../glob/index.ts';
import type { AgeField, Line } from '../line.ts';
import type { Behaviour } from '../versions.ts';
import { DEFAULT_TIMES } from './age.ts';

export function canProvideAge({ type }: Line): boolean {
  return 'dDvqQ'.includes(type);
}

/** An exact match wins; otherwise the first-listed ancestor does, not the nearest. */
function chooseAgeSource(exclusion: Line, candidates: Line[]): Line | undefined {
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

/** The line whose age an `X` line inherits. systemd chooses again after each file, but ignores a choice with no age. */
export function findAgeSource(exclusion: Line, directoryLines: Line[], behaviour: Behaviour): Line | undefined {
  if (!behaviour.inheritsAge) return undefined;
  const fileOf = (line: Line): string => baseName(line.source.file);
  const related = directoryLines.filter(
    ({ path }) => isAtOrBelow(exclusion.path, path) || matchesShield(exclusion.path, path),
  );
  const files = new Set([exclusion, ...related].map(fileOf).filter((file) => file >= fileOf(exclusion)));
  for (const lastRead of [...files].sort().reverse()) {
    const readSoFar = related.filter((line) => fileOf(line) <= lastRead);
    const ageSource = chooseAgeSource(exclusion, readSoFar);
    if (ageSource?.age) return ageSource;
  }
  return undefined;
}

/** The age of an `X` line that was given another line's. Its own `~` stays. */
export function inheritAge(exclusion: Line, inherited: AgeField, behaviour: Behaviour): AgeField {
  const { fileTimes, directoryTimes } = behaviour.inheritsAgeBy ? inherited : (exclusion.age ?? DEFAULT_TIMES);
  const keepFirstLevel = exclusion.age?.keepFirstLevel ?? false;
  return { microseconds: inherited.microseconds, keepFirstLevel, fileTimes, directoryTimes };
}
