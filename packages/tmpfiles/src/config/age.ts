import type { Bytes } from '@hierwatch/contracts';
import type { AgeField } from '../line.ts';
import type { Behaviour } from '../versions.ts';

const SECOND = 1_000_000n;
const INFINITE = 2n ** 64n - 1n;
const UNIT_NAMES: [bigint, Bytes][] = [
  [1n, 'us usec \xc2\xb5s \xce\xbcs'],
  [1000n, 'ms msec'],
  [SECOND, 's sec second seconds'],
  [60n * SECOND, 'm min minute minutes'],
  [3600n * SECOND, 'h hr hour hours'],
  [86_400n * SECOND, 'd day days'],
  [604_800n * SECOND, 'w week weeks'],
  [2_629_800n * SECOND, 'M month months'],
  [31_557_600n * SECOND, 'y year years'],
];
const UNITS = new Map(UNIT_NAMES.flatMap(([size, names]) => names.split(' ').map((name) => [name, size] as const)));
const LONGEST_UNIT_FIRST = [...UNITS.keys()].sort((a, b) => b.length - a.length).join('|');
const TERM = new RegExp(
  `(?:\\+?0*(\\d{1,19})(?!\\d))?(?:\\.(\\d+))?([ \\t\\r\\n]*)(${LONGEST_UNIT_FIRST})?[ \\t\\r\\n]*`,
  'y',
);

export const DEFAULT_TIMES = { fileTimes: 'abcm', directoryTimes: 'abm' } as const;

/** A time span of systemd.time(7) in microseconds, or undefined if it is none. */
function parseSpan(span: Bytes): number | undefined {
  const text = span.replace(/^[ \t\r\n]+/, '');
  if (/^infinity[ \t\r\n]*$/.test(text)) return Number.POSITIVE_INFINITY;
  let total = 0n;
  TERM.lastIndex = 0;
  do {
    const [, whole, fraction, gap, unit] = TERM.exec(text) ?? [];
    if (!whole && !fraction) return undefined;
    if (!gap && !unit && TERM.lastIndex < text.length) return undefined;
    let size = UNITS.get(unit ?? 's') ?? SECOND;
    const count = BigInt(whole ?? 0);
    if (count >= 2n ** 63n || count >= INFINITE / size) return undefined;
    total += count * size;
    for (const digit of fraction ?? '') {
      size /= 10n;
      total += BigInt(digit) * size;
    }
  } while (TERM.lastIndex < text.length);
  return total < INFINITE ? Number(total) : undefined;
}

/** Parses `[~][letters:]span`. */
export function parseAge(word: Bytes, behaviour: Behaviour): AgeField | undefined {
  const keepFirstLevel = word.startsWith('~');
  const rest = keepFirstLevel ? word.slice(1) : word;
  const colon = behaviour.ageBy ? rest.indexOf(':') : -1;
  const letters = rest.slice(0, Math.max(colon, 0)).replace(/[ \t\r\n]/g, '');
  if (colon >= 0 && !/^[abcmABCM]+$/.test(letters)) return undefined;
  const microseconds = parseSpan(rest.slice(colon + 1));
  if (microseconds === undefined) return undefined;
  const chosen = (all: string): string => [...all].filter((letter) => letters.includes(letter)).join('');
  return {
    microseconds,
    keepFirstLevel,
    fileTimes: chosen('abcm') || DEFAULT_TIMES.fileTimes,
    directoryTimes: chosen('ABCM').toLowerCase() || DEFAULT_TIMES.directoryTimes,
  };
}
