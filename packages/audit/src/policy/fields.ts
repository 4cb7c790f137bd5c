// The kinds of value in a policy. They refuse whatever would be taken for something else, or silently match nothing.
import { type Bytes, POLICY_LIMITS, pathComponents, toBytes, unescapeBytes } from '@hierwatch/contracts';
import * as z from 'zod/mini';
import { hasVisibleEnds, oneOrMore, parsed } from '../toml/fields.ts';
import { ACCOUNT_CLASSES, NAMED_PLACES } from './policy.ts';

/** Line breaks become spaces, since a report's texts are single lines. */
export function prose(most: number): z.ZodMiniType<string> {
  return parsed(`text in quotes, of 1 to ${most} printable characters`, (text) => {
    const line = text.replace(/\s+/g, ' ').trim();
    return line && line.length <= most && !/[\p{Cc}\p{Cs}\p{Bidi_Control}]/u.test(line) ? line : undefined;
  });
}

export const mode = parsed('an octal mode in quotes, such as "0640"', (text) =>
  /^[0-7]{3,4}$/.test(text) ? Number.parseInt(text, 8) : undefined,
);

const startsWell = (text: string): boolean =>
  text.startsWith('/') || NAMED_PLACES.some((place) => text === place || text.startsWith(`${place}/`));

function normalise(text: string): Bytes {
  const names = pathComponents(unescapeBytes(text)).join('/');
  return text.startsWith('/') ? `/${names}` : names;
}

const demand = (wanted: string, holds: (text: string) => boolean): z.core.$ZodCheck<string> =>
  z.refine(holds, { error: wanted, abort: true });

const pattern = z.pipe(
  z.string('a path or pattern in quotes').check(
    demand(`at most ${POLICY_LIMITS.patternLength} characters`, (text) => text.length <= POLICY_LIMITS.patternLength),
    demand('an absolute path or pattern', (text) => startsWell(text) && hasVisibleEnds(text) && text.trim() === text),
    demand('a path without ".."', (text) => !text.split('/').includes('..')),
    demand(
      'a pattern whose only wildcards are * and ** (for a ?, [ or { in a name, write \\x3f, \\x5b or \\x7b)',
      (text) => !/[?[{]/.test(text),
    ),
    demand('a pattern in which ** stands alone between slashes', (text) => !/[^/]\*\*|\*\*[^/]/.test(text)),
    demand(
      'a path with no control character, and no escape for NUL, * or /',
      (text) => !/\p{Cc}|\\x(00|2a|2f)/u.test(text.replaceAll('\\\\', '')),
    ),
  ),
  z.transform(normalise),
);

export const patterns = oneOrMore(pattern, POLICY_LIMITS.patterns);

export const absolutePatterns = oneOrMore(
  pattern.check(z.refine((path) => path.startsWith('/'), 'an absolute path or pattern')),
  POLICY_LIMITS.patterns,
);

export const plainPath = pattern.check(
  z.refine((path) => /^\/[^*]*$/.test(path), 'an absolute path without wildcards'),
);

function toAccount(value: unknown): Bytes | number | undefined {
  const text = typeof value === 'string' || typeof value === 'number' ? String(value) : '';
  if (/^\d{1,10}$/.test(text)) return Number(text) < 2 ** 32 - 1 ? Number(text) : undefined;
  if (text.startsWith('@')) return ACCOUNT_CLASSES.find((name) => name === text);
  return typeof value === 'string' && /^[^\s:,*\p{C}](?:[^:,*\p{C}]{0,98}[^\s:,*\p{C}])?$/u.test(text)
    ? toBytes(text)
    : undefined;
}

export const accounts = oneOrMore(
  z.pipe(
    z.transform(toAccount),
    z.custom((value) => value !== undefined, `one name or number, or one of ${ACCOUNT_CLASSES.join(', ')}`),
  ) as z.ZodMiniType<Bytes | number>,
  100,
);

export const systems = oneOrMore(
  parsed('an ID from os-release in lower case, with or without a version, such as "debian:12" or "rhel"', (text) =>
    /^[a-z0-9._-]{1,50}(:[a-z0-9._-]{1,50})?$/.test(text) ? text : undefined,
  ),
  50,
);

/** The kernel never lists these, so a rule that wanted one could not be met. */
const UNLISTED_OPTIONS = /^(defaults|dev|exec|suid|async|atime|(no)?auto|(no)?users?|nofail|_netdev|bind|x-.*)$/;

export const mountOptions = oneOrMore(
  parsed('one option as /proc/mounts shows it, such as "nodev"', (text) =>
    /^[a-z][\w.-]{0,49}(=[\w.:-]{1,50})?$/.test(text) && !UNLISTED_OPTIONS.test(text) ? text : undefined,
  ),
  50,
);
