const numbers = new Intl.NumberFormat('en');
const relative = new Intl.RelativeTimeFormat('en');

const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;
const UNITS = [
  ['year', 365 * DAY],
  ['month', 30 * DAY],
  ['day', DAY],
  ['hour', 60 * MINUTE],
  ['minute', MINUTE],
] as const;

export function formatNumber(value: number): string {
  return numbers.format(value);
}

export function countOf(count: number, singular: string, plural = `${singular}s`): string {
  return `${formatNumber(count)} ${count === 1 ? singular : plural}`;
}

export function formatRelative(time: number, now: number): string {
  const unit = UNITS.find(([, length]) => Math.abs(time - now) >= length);
  return unit ? relative.format(Math.trunc((time - now) / unit[1]), unit[0]) : 'just now';
}

/** Always UTC, so that the server, every browser and the hosts' logs agree. */
export function formatAbsolute(time: number): string {
  return new Date(time)
    .toISOString()
    .replace('T', ' ')
    .replace(/\.\d+Z$/, ' UTC');
}

/** A message of the API's, with its times written as the pages write them. */
export function withReadableTimes(message: string): string {
  return message.replace(/\d{4}-\d\d-\d\dT[\d:.]+Z/g, (time) => formatAbsolute(Date.parse(time)));
}

/** `permission-denied` as "Permission denied": for codes that a newer agent may add to. */
export function humanise(slug: string): string {
  const words = slug.replace(/[-_]+/g, ' ');
  return words.charAt(0).toUpperCase() + words.slice(1);
}
