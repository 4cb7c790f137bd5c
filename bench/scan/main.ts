// Measures the built agent against find, bfs and OpenSCAP, and prints Markdown.
import { execFileSync } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { describeHardware } from '../support/hardware.ts';
import { markdownTable } from '../support/markdown.ts';
import { CASES, type Comparison, ONLY_BY_NAME, type Outcome } from './cases.ts';
import type { Figures } from './measure.ts';
import { prepareScratch } from './trees.ts';

const OPTIONS = {
  scratch: { type: 'string', default: join(tmpdir(), 'hierwatch-bench-scan') },
  rounds: { type: 'string', default: '5' },
  'real-root': { type: 'string', default: '/' },
  help: { type: 'boolean' },
} as const;

const USAGE = `Usage, as root and after a build: npm run bench:scan -- [CASE...] [options]

Cases: ${Object.keys(CASES).join(', ')}. The default is all but ${ONLY_BY_NAME}, which drops the machine's caches.

  --scratch DIR    where the trees are made and kept: 3.3 million inodes (default: ${OPTIONS.scratch.default})
  --rounds N       timed runs of each program (default: ${OPTIONS.rounds.default})
  --real-root DIR  the existing root that the case "real" reads (default: /)

Exit status: 0 if every target is met, 1 if one is missed, 2 for a wrong answer or any other failure.`;

function figuresRow({ name, seconds, fastest, slowest, cpuSeconds, megabytes }: Figures): string[] {
  const range = `${fastest.toFixed(2)}–${slowest.toFixed(2)} s`;
  return [name, `${seconds.toFixed(2)} s`, range, `${cpuSeconds.toFixed(2)} s`, `${megabytes.toFixed(0)} MB`];
}

function comparisonRow({ what, value, unit, target }: Comparison): string[] {
  const verdict = target ? `${target.text}: ${target.met ? 'met' : '**missed**'}` : '';
  return [what, value.toFixed(value < 20 ? 2 : 0) + unit, verdict];
}

function describe({ title, figures, comparisons }: Outcome): string {
  const times = markdownTable(['Program', 'Median', 'Range', 'CPU', 'Peak RSS'], figures.map(figuresRow));
  return `### ${title}\n\n${times}\n\n${markdownTable(['Measure', 'Result', 'Target'], comparisons.map(comparisonRow))}\n`;
}

function describeSetting(scratch: string, rounds: number): string {
  const firstLine = (program: string, ...args: string[]): string | undefined =>
    execFileSync(program, args, { encoding: 'utf8' }).split('\n')[0];
  const filesystem = firstLine('findmnt', '--noheadings', '--output', 'FSTYPE', '--target', scratch);
  const peers = `${firstLine('find', '--version')}, ${firstLine('bfs', '--version')}`;
  return `${describeHardware()}, ${filesystem}; ${peers}. Interleaved rounds: ${rounds}; for OpenSCAP and a cold cache, 1.\n`;
}

function main(): void {
  const { values, positionals } = parseArgs({ options: OPTIONS, allowPositionals: true });
  if (values.help) {
    console.log(USAGE);
    return;
  }
  const names = positionals.length > 0 ? positionals : Object.keys(CASES).filter((name) => name !== ONLY_BY_NAME);
  const cases = names.map((name) => {
    const run = Object.hasOwn(CASES, name) && CASES[name];
    if (!run) throw new Error(`There is no case "${name}".\n\n${USAGE}`);
    return run;
  });
  if (!/^[1-9]\d*$/.test(values.rounds)) throw new Error('--rounds takes a whole number above 0.');
  if (process.geteuid?.() !== 0) throw new Error('Run it as root: the trees hold files of several owners.');
  prepareScratch(values.scratch);
  const settings = {
    scratch: realpathSync(values.scratch),
    rounds: Number(values.rounds),
    realRoot: realpathSync(values['real-root']),
  };

  console.log(describeSetting(settings.scratch, settings.rounds));
  for (const run of cases) {
    const outcome = run(settings);
    console.log(describe(outcome));
    if (outcome.comparisons.some(({ target }) => target?.met === false)) process.exitCode = 1;
  }
}

try {
  main();
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 2;
}
