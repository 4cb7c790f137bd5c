import { Accounts } from '@hierwatch/linux';
import { needs, openTree, privateMounts, scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { CaseRunner } from '../../testing/differential/case-runner.ts';
import { needsSystemd } from '../../testing/systemd.ts';
import { readConfig } from '../config/read-config.ts';
import { planRun } from './plan-run.ts';
import { scenario } from './testing/scenario.ts';

const DAY = 86_400e6;
const listed = (plan) => plan.changes.map(({ action, path }) => `${action} ${path}`);

/** `dir/`, `link->target`, `name=other` for a hard link, `file`; a final `!` makes it immutable. */
function nodeOf(word: string) {
  const [, name, mark, target, frozen] = /^(.*?)(\/(?=!?$)|->|=|(?=!?$))(.*?)(!?)$/.exec(word);
  const type = { '/': 'directory', '->': 'symlink', '=': 'hard-link', '': 'file' }[mark];
  return { path: `/t/${name}`, type, target: mark === '=' ? `/t/${target}` : target, immutable: frozen === '!' };
}

test.for([
  ['a glob lists no symlink', 'remove', 'd/ d/a l->d', ['R /t/l/*'], []],
  ['but passes through one', 'remove', 'd/ d/e/ d/e/a l->d', ['R /t/l/e/*'], ['remove /t/d/e/a']],
  ['R after a line below it', 'remove', 'd/ d/a/', ['R /t/d', 'D /t/d/a'], ['remove /t/d', 'remove /t/d/a']],
  ['r after its contents', 'remove', 'd/ d/a', ['r /t/d', 'r /t/d/a'], ['remove /t/d', 'remove /t/d/a']],
  ['C without its source', 'create remove', 'a', ['r /t/a', 'C /t/p/c - - - - /t/a'], ['remove /t/a', 'create /t/p']],
  ['+ removes what it can', 'create', 'd/ d/a d/b!', ['p+ /t/d'], ['remove /t/d/a']],
  ['+ leaves an immutable directory whole', 'create', 'd/! d/e/ d/e/a', ['p+ /t/d'], []],
  ['C follows its source to judge the type', 'create', 'a b l->a', ['C /t/b 0600 - - - /t/l'], ['set-mode /t/b']],
  ['so it never adjusts a symlink', 'create', 'a l->a m->a', ['C /t/m - 1000 - - /t/l'], []],
  [
    'a name changed, then replaced',
    'create',
    'a d/ d/b=a',
    ['T /t/d - - - - user.a=1', 'p= /t/d/b'],
    ['set-xattrs /t/a', 'set-xattrs /t/d', 'replace /t/d/b'],
  ],
  [
    'attributes are inherited',
    'create remove',
    'd/',
    ['R /t/d', 'h /t - - - - +A', 'd /t/d'],
    ['set-attributes /t', 'set-attributes /t/d'],
  ],
  ['what comes back the same', 'create remove', 'd/ d/e/', ['D /t/d', 'd /t/d/e'], []],
  ['every name of a file', 'create', 'a d/ d/b=a', ['z /t/d/b 0600'], ['set-mode /t/a', 'set-mode /t/d/b']],
])('%s', ([, flags, tree, lines, expected], context) => {
  needs(context, 'systemd-tmpfiles');
  const nodes = [{ path: '/t', type: 'directory' }, ...tree.split(' ').map(nodeOf)];
  const files = { '/etc/tmpfiles.d/a.conf': lines };
  const runner = new CaseRunner(context, needsSystemd(context, 252));
  const { plan, problems } = runner.compare({ nodes, files, flags: flags.split(' '), daysAhead: 0 });
  expect(problems).toEqual([]);
  expect(listed(plan)).toEqual(expected);
});

function planned(setup, lines, options, version = 252) {
  const { tree, lineSet } = scenario(setup, lines, version);
  return planRun(tree, lineSet, { asOf: Date.now() * 1000 + 40 * DAY, ...options });
}

test('past maxChanges, changes and bytes are still counted', () => {
  const setup = 'for n in 1 2 3 4 5; do echo x > $n; done';
  const whole = planned(setup, ['d /t - - - 1d'], { clean: true });
  const cut = planned(setup, ['d /t - - - 1d'], { clean: true, maxChanges: 2 });
  expect(whole.bytesFreed).toBeGreaterThan(0);
  expect([cut.changes.length, cut.totalChanges, cut.bytesFreed]).toEqual([2, 5, whole.bytesFreed]);
});

test('removing one name of a file makes the other young, unless ctime does not count', () => {
  const setup = 'echo x > a; ln a b';
  expect(planned(setup, ['d /t - - - 1d'], { clean: true })).toMatchObject({ totalChanges: 1, bytesFreed: 0 });
  const both = planned(setup, ['d /t - - - m:1d'], { clean: true });
  expect(both.changes.map(({ bytes }) => bytes).sort()).toEqual([0, both.bytesFreed]);
  expect(both.bytesFreed).toBeGreaterThan(0);
});

test.for([
  [252, ['remove /t/d', 'remove /t/d/a', 'remove /t/d/keep']],
  [256, ['remove /t/d/a']],
])('x against --remove on %i', ([version, expected]) => {
  const plan = planned('mkdir d; touch d/a d/keep', ['R /t/d', 'x /t/d/keep'], { remove: true }, version);
  expect([listed(plan), plan.failures]).toEqual([expected, []]);
});

test.for([
  [257, []],
  [262, ['remove /t/d', 'remove /t/d/a', 'remove /t/old']],
])('ages of r and R on %i', ([version, expected]) => {
  const lines = ['R /t/d - - - 1d', 'r /t/old - - - 1d', 'r /t/young - - - 1y', 'r /t/full - - - 1d'];
  const setup = 'mkdir d full; touch d/a full/a old young';
  expect(listed(planned(setup, lines, { clean: true }, version))).toEqual(expected);
});

test('nothing changes on a read-only mount', (context) => {
  const mount = privateMounts(context);
  const root = scratchRoot().file('/t/a').file('/etc/tmpfiles.d/a.conf', 'D /t - - - 0\nf /t/b\nz /t/a 0600\n');
  mount(root, '/t', '--bind', '-o', 'ro', `${root.path}/t`);
  const tree = openTree(root);
  const lineSet = readConfig(tree, new Accounts(tree), { systemdVersion: 252 }).boot;
  const plan = planRun(tree, lineSet, { create: true, clean: true, remove: true, asOf: Date.now() * 1000 + DAY });
  expect(plan.changes).toEqual([]);
  expect(plan.failures.map(({ line, reason }) => `${line.type} ${reason}`)).toEqual([
    'D read-only',
    'f read-only',
    'z read-only',
  ]);
});
