// Spans of time, in microseconds as in tmpfiles.d.
export const DAY = 86_400_000_000;

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

export function describeAge(microseconds: number): string {
  const units = { day: DAY, hour: DAY / 24, minute: DAY / 1440 };
  const [name, size] = Object.entries(units).find(([, each]) => microseconds % each === 0) ?? ['second', 1_000_000];
  return counted(microseconds / size, name);
}
