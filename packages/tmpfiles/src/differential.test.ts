import { writeSync } from 'node:fs';
import { needs } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { Arena } from '../testing/differential/arena.ts';
import { assertConfined, type Case, generateCase, TYPES } from '../testing/differential/generate-case.ts';

const COUNT = Number(process.env.DIFFERENTIAL_CASES ?? 300);
const FIRST_SEED = Number(process.env.DIFFERENTIAL_SEED ?? 1);

function report(seed: number, { nodes, files, flags, daysAhead }: Case, problems: string[]) {
  const tree = nodes.map(({ path, type, target, mode, uid, gid, atime, mtime, ...rest }) => {
    const extras = Object.entries(rest).filter(([key, value]) => key !== 'content' && value !== false);
    const facts = [type, target, mode?.toString(8), `${uid}:${gid}`, `a${atime} m${mtime}`, ...extras];
    return `  ${JSON.stringify(path)} ${facts.filter(Boolean).join(' ')}`;
  });
  const lines = Object.entries(files).flatMap(([file, all]) => all.map((line) => `${file}: ${line}`));
  return [`seed ${seed}: ${flags.join(' ')}, +${daysAhead}d`, ...tree, ...lines, ...problems].join('\n');
}

test(`the plan comes true in ${COUNT} generated cases`, { timeout: 120_000 + COUNT * 100 }, (context) => {
  needs(context, 'systemd-tmpfiles', 'faketime');
  const arena = new Arena(context);
  const disagreeing = [];
  const totals = { changingCases: 0, changes: 0, neededAnotherOrder: 0 };
  const casesChangedBy = Object.fromEntries([...TYPES].map((type) => [type, 0]));
  for (let seed = FIRST_SEED; seed < FIRST_SEED + COUNT; seed++) {
    const generated = generateCase(seed);
    const { plan, problems, neededAnotherOrder } = arena.play(generated);
    if (problems.length > 0 && disagreeing.push(seed) <= 40) writeSync(2, `${report(seed, generated, problems)}\n`);
    const done = seed - FIRST_SEED + 1;
    if (done % 1000 === 0) writeSync(2, `${done} cases, ${disagreeing.length} disagree\n`);
    totals.changingCases += Number(plan.totalChanges > 0);
    totals.changes += plan.totalChanges;
    totals.neededAnotherOrder += Number(neededAnotherOrder);
    const types = plan.changes.map(({ source }) => generated.files[source.file][source.line - 1][0]);
    for (const type of new Set(types)) casesChangedBy[type]++;
  }
  if (process.env.DIFFERENTIAL_CASES) console.log(JSON.stringify({ ...totals, casesChangedBy }));

  expect(disagreeing).toEqual([]);
  if (COUNT < 300) return;
  expect(totals.changingCases).toBeGreaterThan(COUNT * 0.6);
  expect(totals.neededAnotherOrder).toBeLessThan(COUNT * 0.01);
  expect([...TYPES].filter((type) => casesChangedBy[type] < COUNT / 500)).toEqual([]);
});

test.for([
  ['a line outside /t', 'R /etc', undefined],
  ['a line with ..', 'R /t/../..', undefined],
  ['an absolute link', 'L /t/a - - - - /etc', undefined],
  ['a link to the factory', 'L /t/a - - - - -', undefined],
  ['a link in place of /t', 'L+ /t - - - - a', undefined],
  ['a link above /t', 'd /t', '../..'],
  ['an upward link that may be copied', 'C /t/b - - - - /t/a/link', '..'],
])('%s is never run', ([, line, target]) => {
  const nodes = target ? [{ path: '/t/a/link', type: 'symlink' as const, target }] : [];
  expect(() => assertConfined({ nodes, files: { conf: [line] }, flags: [], daysAhead: 0 })).toThrow(/outside/);
});
