import { labelLimitSchema, labelSetSchema, timestampSchema } from '@hierwatch/contracts';
import { InvalidArgumentError } from 'commander';
import { Cron } from 'croner';
import type { Labels } from '../../fleet/hosts/labels.ts';
import { originSchema } from '../../platform/http/urls.ts';
import { DAY, HOUR, MINUTE } from '../../platform/time.ts';

const UNITS: Record<string, number> = { m: MINUTE, h: HOUR, d: DAY };

/** In milliseconds, or NaN. */
export function durationOf(text: string): number {
  const [, amount, unit = ''] = /^([1-9]\d{0,4})([mhd])$/.exec(text) ?? [];
  return Number(amount) * Number(UNITS[unit]);
}

export function parseDuration(text: string): number {
  const milliseconds = durationOf(text);
  if (!milliseconds) throw new InvalidArgumentError('Give minutes, hours or days, such as 30m, 12h or 90d.');
  return milliseconds;
}

export function parseOrigin(text: string): string {
  const { data, error } = originSchema.safeParse(text);
  if (error) throw new InvalidArgumentError(`It ${error.issues[0]?.message}`);
  return data;
}

/** For a repeated --label. */
export function collectLabel(text: string, before: Labels = {}): Labels {
  if (!text.includes('=')) throw new InvalidArgumentError('Give NAME=VALUE.');
  const { data, error } = labelSetSchema.safeParse([text]);
  if (error) throw new InvalidArgumentError(`In a label, ${error.issues[0]?.message}.`);
  if (Object.keys(data).some((name) => Object.hasOwn(before, name))) {
    throw new InvalidArgumentError('A host has one value for each name, so give each name once.');
  }
  return { ...before, ...data };
}

/** A day begins at midnight in the server's time zone, which is known only once the settings are read. */
export type MomentArgument = (timeZone: string) => Date;

export function parseMoment(text: string): MomentArgument {
  const isDay = /^\d{4}-\d\d-\d\d$/.test(text);
  if (!timestampSchema.safeParse(isDay ? `${text}T00:00:00Z` : text).success) {
    throw new InvalidArgumentError(
      "Give a day, which begins at midnight in the server's time-zone, or a time such as 2030-01-07T06:00:00+01:00.",
    );
  }
  return (timezone) => (isDay ? (new Cron(`${text}T00:00:00`, { timezone }).getOnce() as Date) : new Date(text));
}

/** For a repeated --label that limits a user or a token. */
export function collectLimit(text: string, before: string[] = []): string[] {
  const { data, error } = labelLimitSchema.safeParse([...before, text]);
  if (error)
    throw new InvalidArgumentError(
      text.includes('=') ? `In a label, ${error.issues[0]?.message}.` : 'Give NAME=VALUE.',
    );
  return data;
}
