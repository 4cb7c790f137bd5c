import { counted } from '../output/wording.ts';

const UNITS = [
  [86_400, 'day'],
  [3600, 'hour'],
  [60, 'minute'],
] as const;

/** Rounds to the largest unit that fits at least twice: "90 minutes", but "3 hours". */
export function formatDuration(seconds: number): string {
  const [size, unit] = UNITS.find(([each]) => seconds >= 2 * each) ?? [1, 'second'];
  return counted(Math.round(seconds / size), unit);
}
