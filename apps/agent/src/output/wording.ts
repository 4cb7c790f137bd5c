import { describeClockSkew, effectOfClockSkew } from '@hierwatch/contracts';
/** With thousands separators. toLocaleString would load locale data, which takes longer than a small scan. */
export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${formatCount(count)} ${count === 1 ? one : many}`;
}

export function clockWarning(skewSeconds: number): string {
  return `Compared with the server, this host’s clock is ${describeClockSkew(skewSeconds)}. ${effectOfClockSkew(skewSeconds)}`;
}
