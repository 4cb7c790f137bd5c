import { markdownTable } from '../support/markdown.ts';
import { percentile } from './client.ts';
import type { Figures } from './measure.ts';
import { REPORT_RATE } from './trials.ts';

export const MISSED = '**missed**';

type Row = [name: string, show: (figures: Figures) => string, target?: string, met?: (figures: Figures) => boolean];

const whole = (value: number): string => Math.round(value).toLocaleString('en');

const ROWS: Row[] = [
  ['Open findings', (f) => whole(f.openFindings)],
  ['Scans', (f) => whole(f.scans)],
  ['Database', (f) => `${whole(f.databaseBytes / 1e6)} MB`],
  ['Move from SQLite', (f) => (f.moveSeconds ? `${whole(f.moveSeconds)} s` : '')],
  ['Unchanged reports a second', (f) => whole(f.unchangedRate), '200', (f) => f.unchangedRate >= 200],
  ['… against a server that only parses them', (f) => `${(f.unchangedRate / f.bareRate).toFixed(2)}×`],
  [`… p95 at ${REPORT_RATE} a second`, (f) => `${whole(f.reportP95)} ms`],
  ['… turned away at that rate', (f) => whole(f.turnedAway), 'none', (f) => f.turnedAway === 0],
  ['… growth for each', (f) => `${whole(f.bytesPerScan)} bytes`, 'under 2 KB', (f) => f.bytesPerScan < 2000],
  ['Changed reports a second', (f) => whole(f.changedRate)],
  ['Turned away in a flood', ({ flood }) => `${whole(flood.refused)} of ${whole(flood.sent)}`],
  ['A waiver on four hosts in five', (f) => `${f.waiverSeconds.toFixed(1)} s`],
  ['Weekly report', (f) => `${f.weekly.seconds.toFixed(1)} s`, 'under 60 s', (f) => f.weekly.seconds < 60],
  ['… its PDF', (f) => `${f.weekly.pdfSeconds.toFixed(1)} s`],
  ['… p95 of list calls meanwhile', (f) => `${whole(f.weekly.p95)} ms`, 'under 100 ms', (f) => f.weekly.p95 < 100],
  ['… the longest of them', (f) => `${whole(f.weekly.longest)} ms`],
  ['Peak memory', (f) => `${whole(f.megabytes)} MB`, 'under 500 MB', (f) => f.megabytes < 500],
];

const targetOf = (call: string): number => (/\btext\b/.test(call) ? 150 : 100);

function callRow(name: string, small: number[], large: number[]): string[] {
  const [smallP95, largeP95] = [percentile(small, 0.95), percentile(large, 0.95)];
  const ratio = largeP95 / smallP95;
  const times = [smallP95, largeP95, percentile(large, 0.5)].map((time) => `${whole(time)} ms`);
  return [name, ...times, `${ratio.toFixed(1)}×`, String(large.length), largeP95 < targetOf(name) ? 'met' : MISSED];
}

/** The targets are judged on the large fleet. */
export function toTables(small: Figures, large: Figures): string {
  const sizes = [small, large].map(({ hosts }) => `${whole(hosts)} hosts`);
  const totals = ROWS.filter(([, show]) => show(large) !== '').map(([name, show, target, met]) => [
    name,
    show(small),
    show(large),
    met ? `${target}: ${met(large) ? 'met' : MISSED}` : '',
  ]);
  const calls = [
    ...[...small.timings].map(([name, times]) => callRow(name, times, large.timings.get(name) ?? [])),
    ...[...small.teamTimings].map(([name, times]) => callRow(name, times, large.teamTimings.get(name) ?? [])),
  ];
  const callHead = [
    'Call',
    ...sizes.map((size) => `p95, ${size}`),
    'Median',
    'Ratio',
    'Calls',
    'Under 100 ms; text search 150 ms',
  ];
  return `${markdownTable(['Measure', ...sizes, 'Target'], totals)}\n\n${markdownTable(callHead, calls)}\n`;
}
