export type Clock = () => Date;

export const systemClock: Clock = () => new Date();

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export function after(moment: Date, milliseconds: number): Date {
  return new Date(moment.getTime() + milliseconds);
}

export const LAST_MOMENT = Date.UTC(9999, 0);

// Nothing is recorded outside these years, and Prisma refuses some dates that are.
export function toMoment(timestamp: string | number): Date {
  return new Date(Math.min(Math.max(new Date(timestamp).getTime(), 0), LAST_MOMENT));
}
