import { z } from 'zod';

export const pastMomentSchema = z
  .union([z.iso.date(), z.iso.datetime({ offset: true })], 'must be a day or an RFC 3339 time')
  .describe('Answer as things stood at this moment, or at the end of this day in UTC');

export const asOfQuerySchema = z.object({ at: pastMomentSchema.optional() });

/** In milliseconds since 1970. */
export function timeOfMoment(moment: string): number {
  return Date.parse(moment.length === 10 ? `${moment}T23:59:59.999Z` : moment);
}
