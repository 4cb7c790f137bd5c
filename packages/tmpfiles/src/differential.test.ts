import { writeSync } from 'node:fs';
import { expect, test } from 'vitest';
import { CaseRunner } from '../testing/differential/case-runner.ts';
import { assertConfined, type Case, generateCase, TYPES } from '../testing/differential/generate-case.ts';
import { needsSystemd, TESTED_VERSIONS } from '../testing/systemd.ts';

const VERSIONS = process.env.DIFFERENTIAL_VERSIONS?.split(',').map(Number) ?? TESTED_VERSIONS;
const COUNT = Number(process.env.DIFFERENTIAL_CASES ?? 1500);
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

const timeout = 300_000 + COUNT * 500;

test.for(VERSIONS)(`the plan agrees with systemd %i in ${COUNT} generated cases`, { timeout }, (version, context) => {
  const systemd = needsSystemd(context, version);
  const runner = new CaseRunner(context, systemd);
  const disagreeing = [];
  const totals = { changingCases: 0, changes: 0, neededAnotherOrder: 0, leftTemporaryFifo: 0 };
  const casesChangedBy = Object.fromEntries([...TYPES].map((type) => [type, 0]));
  for (let seed = FIRST_SEED; seed < FIRST_SEED + COUNT; seed++) {
    const generated = generateCase(seed, version);
    const { plan, problems, neededAnotherOrder, leftTemporaryFifo } = runner.compare(generated);
    if (problems.length > 0 && disagreeing.push(seed) <= 20) {
      writeSync(2, `${systemd.version}, ${report(seed, generated, problems)}\n`);
    }
    const done = seed - FIRST_SEED + 1;
    if (done % 1000 === 0) writeSync(2, `${done} cases, ${disagreeing.length} disagree\n`);
    totals.changingCases += Number(plan.totalChanges > 0);
    totals.changes += plan.totalChanges;
    totals.neededAnotherOrder += Number(neededAnotherOrder);
    totals.leftTemporaryFifo += Number(leftTemporaryFifo);
    const types = plan.changes.map(({ source }) => generated.files[source.file][source.line - 1][0]);
    for (const type of new Set(types)) casesChangedBy[type]++;
  }
  if (process.env.DIFFERENTIAL_CASES) {
    writeSync(
      2,
      `${JSON.stringify({ version: systemd.version, agreeing: COUNT - disagreeing.length, ...totals, casesChangedBy })}\n`,
    );
  }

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
