const UNITS = [
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
] as const;

/** Such as "60 days ahead". */
export function describeClockSkew(seconds: number): string {
  const [unit, size] = UNITS.find(([, each]) => Math.abs(seconds) >= 2 * each) ?? UNITS[2];
  return `${Math.round(Math.abs(seconds) / size).toLocaleString('en')} ${unit}s ${seconds > 0 ? 'ahead' : 'behind'}`;
}

export function effectOfClockSkew(seconds: number): string {
  return seconds > 0 ? 'Fresh files may be reported as stale.' : 'Stale files may be missed.';
}
