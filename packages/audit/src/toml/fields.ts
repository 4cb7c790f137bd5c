// The kinds of value in a TOML file that people write. Each error text completes the sentence "KEY must be …".
import { SEVERITIES, unescapeBytes } from '@hierwatch/contracts';
import * as z from 'zod/mini';
import { parseDuration } from './duration.ts';
import { isInvisible } from './odd-characters.ts';
import { isTable } from './syntax.ts';

/** A string that `parse` converts. `parse` returns undefined to reject it. */
export function parsed<Value>(wanted: string, parse: (text: string) => Value | undefined): z.ZodMiniType<Value> {
  const converted = z.pipe(
    z.string(wanted),
    z.transform((text): unknown => parse(text)),
  );
  return z.pipe(
    converted,
    z.custom((value) => value !== undefined, wanted),
  ) as z.ZodMiniType<Value>;
}

/** zod alone would take a TOML date for an empty table. */
export const anyTable = z.custom<Record<string, unknown>>(isTable, 'a table');

/** A table of optional keys. The error for an unknown key lists the valid ones, for the "nearest key" hint. */
export function table<Shape extends z.core.$ZodShape>(
  shape: Shape,
): z.ZodMiniType<{ [Key in keyof Shape]?: z.output<Shape[Key]> }> {
  const keys = z.partial(z.strictObject(shape, { error: () => Object.keys(shape).join(' ') }));
  return z.pipe(anyTable, keys as never) as never;
}

export const flag = z.boolean('true or false, without quotes');

export function choice<const Word extends string>(words: readonly Word[]): z.ZodMiniType<Word> {
  return z.literal(words, `one of ${words.map((word) => `"${word}"`).join(', ')}`);
}

export function wholeNumber(least: number, most: number): z.ZodMiniType<number> {
  const wanted = `a whole number from ${least} to ${most}, without quotes`;
  return z.int(wanted).check(z.gte(least, wanted), z.lte(most, wanted));
}

/** In seconds. */
export function duration(least: string, most = '36500d'): z.ZodMiniType<number> {
  const range = `${least} to ${most}`;
  const seconds = parsed('a duration in s, m, h, d or w, such as "30d" or "1h 30m"', (text) =>
    Number.isNaN(parseDuration(text)) ? undefined : parseDuration(text),
  );
  return seconds.check(z.gte(parseDuration(least), range), z.lte(parseDuration(most), range));
}

/** A pasted path often starts or ends with an invisible character, and would then silently name another place. */
export function hasVisibleEnds(path: string): boolean {
  const characters = [...path];
  return ![characters[0], characters.at(-1)].some((character) => character && isInvisible(character));
}

/** In the escaped form that scans print, since TOML cannot hold a name that is not UTF-8. */
export const pathPatterns = z.array(
  parsed('an absolute path or pattern without ".."', (path) =>
    path.startsWith('/') && !path.split('/').includes('..') && hasVisibleEnds(path) ? unescapeBytes(path) : undefined,
  ),
  'a list in [brackets]',
);

export const ruleSetting = table({ enabled: flag, severity: choice(SEVERITIES) });

/** One item, or a list of them that is not empty. */
export function oneOrMore<Item>(item: z.ZodMiniType<Item>, most: number): z.ZodMiniType<Item[]> {
  const list = z
    .array(item)
    .check(z.minLength(1, 'a list that is not empty'), z.maxLength(most, `at most ${most} items`));
  return z.pipe(
    z.transform((value): unknown => (Array.isArray(value) ? value : [value])),
    list as never,
  ) as never;
}
