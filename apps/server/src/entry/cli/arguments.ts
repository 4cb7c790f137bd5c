import { InvalidArgumentError } from 'commander';
import { originSchema } from '../../platform/http/urls.ts';
import { DAY, HOUR, MINUTE } from '../../platform/time.ts';

const UNITS: Record<string, number> = { m: MINUTE, h: HOUR, d: DAY };

export function parseDuration(text: string): number {
  const [, amount, unit = ''] = /^([1-9]\d{0,4})([mhd])$/.exec(text) ?? [];
  const milliseconds = UNITS[unit];
  if (!milliseconds) throw new InvalidArgumentError('Give minutes, hours or days, such as 30m, 12h or 90d.');
  return Number(amount) * milliseconds;
}

export function parseOrigin(text: string): string {
  const { data, error } = originSchema.safeParse(text);
  if (error) throw new InvalidArgumentError(`It ${error.issues[0]?.message}`);
  return data;
}
