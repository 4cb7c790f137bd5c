const UNIT_SECONDS = { 's sec second': 1, 'm min minute': 60, 'h hr hour': 3600, 'd day': 86_400, 'w week': 604_800 };
const UNITS = new Map(
  Object.entries(UNIT_SECONDS).flatMap(([names, size]) => names.split(' ').map((name) => [name, size] as const)),
);

/** The seconds in a duration such as "1h 30m". NaN unless it is a run of whole numbers, each with a unit. */
export function parseDuration(text: string): number {
  const term = /\s*(\d+)\s*([a-z]+)\s*/gy;
  if (text === '' || text.replace(term, '') !== '') return Number.NaN;
  return [...text.matchAll(term)].reduce(
    (sum, [, count, unit = '']) => sum + Number(count) * (UNITS.get(unit.replace(/(?<=..)s$/, '')) ?? Number.NaN),
    0,
  );
}
