import { formatAbsolute } from './format.ts';

/** `at` is a day, which stands for its end in UTC, or a time. */
export function describeMoment(at: string): string {
  return at.length === 10 ? `the end of ${at}, UTC` : formatAbsolute(Date.parse(at));
}
