import fs from 'node:fs';
import { needs } from '@hierwatch/linux/testing';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { planCreate } from './plan-create.ts';
import { simulateCreate } from './simulate-create.ts';
import { expectPlanToComeTrue, scenario } from './testing/scenario.ts';

const TOOLS = ['root', 'systemd-tmpfiles', 'setfacl', 'setfattr', 'chattr'];
const SOURCE = 'mkdir -p s/d; echo hi >s/f; ln s/f s/h; ln -s f s/l; chown 5:6 s s/f; chmod 2750 s';

// A name, a shell script that runs in /t, and the lines.
const CASES: [string, string, ...string[]][] = [
  ['every directory type', '', 'd /t/a/b', 'D /t/c 1777', 'v /t/v 0700 5 6', 'q /t/q', 'Q /t/Q 2750'],
  ['nothing to do', 'mkdir a; touch f', 'd /t/a 0755 0 0', 'f /t/f - - - - text', 'z /t/none 0700', 'e /t/none 0700'],
  ['a change that a later line undoes', 'mkdir a', 'd /t/a 0700', 'z /t/a 0755'],
  ['a glob parent runs before a plain child', 'mkdir a', 'd /t/a/b 0700', 'Z /t/a 0711 - 7'],
  ['parents come first', '', 'd /t/a/b', 'd /t/a 2775 - 7'],
  ['setgid', 'mkdir -m 2775 a; chgrp 7 a', 'd /t/a/b/c', 'd= /t/a/e/f', 'f /t/a/f', 'd /t/a/d', 'L /t/a/l - - - - x'],
  ['the ~ prefix', 'touch a b; chmod 700 b', 'z /t/a ~0775', 'z /t/b ~4775', 'd /t/n ~2750', 'f /t/m ~4755'],
  ['the : prefix', 'mkdir a', 'd /t/a :0700 :5 6', 'd /t/b :0700 :5 :6', 'f+ /t/f :0600 :5'],
  ['setuid outlives a chown', 'touch a; chmod 6755 a', 'z /t/a - 5'],
  ['an unsafe implicit parent', 'mkdir a; chown 5 a', 'd /t/a/b/c 0700 5 5'],
  ['the last step is checked only for z', 'mkdir a; touch a/f a/g; chown 5 a', 'f /t/a/f 0700', 'z /t/a/g 0700'],
  ['a user’s symlink', 'mkdir a; ln -s a l; chown -h 5 l', 'd /t/l/x'],
  ['a forgiven failure', 'mkdir a', 'f- /t/a'],
  ['wrong types', 'mkdir a; touch f g h; ln -s a l', 'd /t/l 0700', 'p /t/f', 'L /t/g - - - - x', 'c /t/h - - - - 1:3'],
  ['f on a symlink', 'touch f; ln -s f l', 'f /t/l 0600'],
  ['a file for a parent', 'touch f', 'd /t/f/x'],
  ['a symlink loop is not replaced', 'ln -s l l', 'f= /t/l/x'],
  ['= in a user’s directory', 'mkdir b; touch b/a b/c; chown 5 b', 'd= /t/b/a', 'd= /t/b/c/d'],
  ['a dangling parent', 'ln -s none n', 'd /t/n/x'],
  ['a path with ..', 'mkdir a', 'd /t/a/../b'],
  ['=', 'mkdir -p a g/x; touch f; ln -s a k; ln -s no n', 'd= /t/k/x', 'd= /t/f/x', 'd= /t/n/x', 'f= /t/g'],
  ['+', 'mkdir -p q/x r/x; ln -s a l', 'p+ /t/q', 'L+ /t/r - 5 - - x', 'L+ /t/l - - - - b'],
  ['devices', 'mknod c c 1 3; mknod d c 1 3', 'c /t/c 0600 - - - 1:5', 'c+ /t/d - - - - 1:5', 'b /t/b - - - - 7:99'],
  ['a link to elsewhere is left alone', 'ln -s x l; ln -s x k', 'L /t/l - 5 - - y', 'L /t/k 0600 5 - - x'],
  ['f+', 'printf a >a; printf a >b; touch c', 'f+ /t/a - - - - a', 'f+ /t/b - - - - b', 'f+ /t/c'],
  ['w', 'echo hello | tee f g h; ln -s f l', 'w /t/l 0600 - - - XY', 'w /t/g - - - - he', 'w+ /t/h - - - - !'],
  ['e', 'mkdir a b; touch f; ln -s b l', 'e /t/[afl] 0711'],
  ['globs', 'touch a1 a2 .a3 b c', 'f /t/a4', 'z /t/*[0-9] 0600', 'z /t/{b,c} - 5'],
  ['Z', 'mkdir -p a/b; touch a/b/f x; ln -s ../x a/l; chown 5 a', 'Z /t/a ~0770 6 7', 'f /t/a/b/new'],
  ['hard links', 'mkdir a; touch a/f; ln a/f a/g', 'z /t/a/f 0600', 'z /t/a/g - 5'],
  ['C', `${SOURCE}; mkdir e`, 'C /t/a - - - - /t/s', 'C /t/e - - - - /t/s', 'C /t/u - 9 - - /t/s'],
  ['C on what exists', `${SOURCE}; mkdir -p n/x; touch o`, 'C /t/n :0700 - - - /t/s', 'C /t/o 0700 - - - /t/s'],
  ['C of a symlink', SOURCE, 'C /t/v - 9 - - /t/s/l'],
  ['an ACL mask becomes the mode', '', 'f /t/f 0600', 'a+ /t/f - - - - u:0:rw'],
  ['a and a+', 'touch a b; setfacl -m u:5:r a b', 'a /t/a - - - - g:6:w', 'a+ /t/b - - - - g:6:rwx'],
  ['A', 'mkdir -p a/b; touch a/f; ln -s f a/l', 'A+ /t/a - - - - d:group:6:r-x,group:6:r-x'],
  ['a bad ACL', 'touch f', 'a /t/f - - - - u:5:r,nonsense'],
  ['a default ACL', 'mkdir a; setfacl -m d:u:5:rwx,d:o::- a', 'd /t/a/b/c', 'f /t/a/f', 'p /t/a/p'],
  ['t', 'touch a b; setfattr -n user.x -v 1 a', 't /t/a - - - - user.x=1', 't /t/b - - - - user.y="a b" bad'],
  ['T meets a symlink', 'mkdir a; touch a/f; ln -s f a/l', 'T /t/a - - - - user.x=1'],
  ['h and H', 'mkdir a; touch a/f b c; chattr +d b', 'H /t/a - - - - +A', 'h /t/b - - - - -d', 'h /t/c - - - - -d'],
];

describe('agrees with systemd-tmpfiles', () => {
  test.for(CASES)('%s', ([, setup, ...lines], context) => {
    needs(context, ...TOOLS);
    expectPlanToComeTrue(setup, lines);
  });

  test('on mixed lines', { timeout: 600_000 }, (context) => {
    needs(context, ...TOOLS);
    const path = fc.constantFrom('a', 'b', 'a/a', 'a/b', 'b/a', 'a/a/a', 'a/b/a');
    const setups = ['mkdir -p @', 'echo x >@', 'ln -sT b @', 'chown -h 5 @', 'chmod 2770 @', 'setfacl -m d:u:5:rx @'];
    const step = fc.tuple(fc.constantFrom(...setups), path).map(([command, name]) => command.replace('@', name));
    const kinds = [
      'd',
      'd=',
      'f',
      'f=',
      'e',
      'z',
      'Z',
      'f+ y',
      'L b',
      'L+ a',
      'C /t/s',
      'a+ u:6:rw',
      'A d:g:6:r,g:6:x',
    ];
    const line = fc
      .tuple(fc.constantFrom(...kinds), path, fc.constantFrom('-', '0700', '~2775', ':0711'), fc.constantFrom('-', '5'))
      .map(([kind, name, mode, user]) => `${kind} `.replace(' ', ` /t/${name} ${mode} ${user} - - `));
    fc.assert(
      fc.property(fc.array(step, { maxLength: 7 }), fc.array(line, { minLength: 1, maxLength: 5 }), (steps, lines) =>
        expectPlanToComeTrue(
          ['mkdir s; echo s >s/a', ...steps.map((each) => `(${each}) 2>/dev/null || :`)].join('; '),
          lines,
        ),
      ),
      { seed: 252, numRuns: Number(process.env.PLAN_RUNS ?? 40) },
    );
  });
});

test('each change names the last line that causes it, and no content', (context) => {
  // In a user's scratch tree, the step into the new root-owned parent would be unsafe.
  needs(context, 'root');
  const { tree, lineSet } = scenario('mkdir a', ['d /t/a 0700', 'e /t/a 0711', 'f /t/x/f - - - - secret']);
  const { changes } = planCreate(tree, lineSet);
  expect(changes.map(({ path, action, source }) => [path, action, source.line])).toEqual([
    ['/t/a', 'set-mode', 2],
    ['/t/x', 'create', 3],
    ['/t/x/f', 'create', 3],
  ]);
  expect(JSON.stringify(changes)).not.toContain('secret');
});

test('absolute symlinks and .. stay inside the root', () => {
  const { tree, lineSet } = scenario('mkdir real; ln -s /../../t/real l', ['d /t/l/x']);
  expect(planCreate(tree, lineSet).changes).toMatchObject([{ path: '/t/real/x', action: 'create' }]);
});

test.for([
  [252, []],
  [254, ['/t/n/f']],
] as const)('C+ on systemd %i', ([version, paths]) => {
  const { tree, lineSet } = scenario('mkdir s n; touch s/f n/x', ['C+ /t/n - - - - /t/s'], version);
  expect(planCreate(tree, lineSet).changes.map(({ path }) => path)).toEqual(paths);
});

test('a line with a credential is listed as unpredicted', () => {
  const { tree, lineSet } = scenario('', ['f^ /t/f - - - - name']);
  expect(planCreate(tree, lineSet)).toMatchObject({ changes: [], unpredicted: [{ path: '/t/f' }] });
});

test('an immutable file makes its line fail', (context) => {
  needs(context, 'root', 'chattr');
  const { root, tree, lineSet } = scenario('touch f; chattr +i f', ['z /t/f 0600']);
  onTestFinished(() => void root.shell('chattr -i t/f'));
  expect(planCreate(tree, lineSet)).toMatchObject({ changes: [], failures: [{ reason: 'immutable', fatal: true }] });
});

test('a recursive line holds only what it changes, and moves no atime', () => {
  const { root, tree, lineSet } = scenario('mkdir -p a/b; touch a/b/{1..200}; chmod 600 a/b/7', ['Z /t/a ~0755']);
  fs.utimesSync(root.at('/t/a/b'), 1000, 2000);
  const run = simulateCreate(tree, lineSet, { maxPathsPerLine: 10 }, false);
  expect([...run.tree.held()].map(({ path }) => path)).toEqual(['/', '/t', '/t/a', '/t/a/b', '/t/a/b/7']);
  expect(run.unseen.size).toBe(0);
  expect(fs.statSync(root.at('/t/a/b')).atimeMs).toBe(1_000_000);
});

test('a line that changes too much stops with a gap, and later lines still run', () => {
  const { tree, lineSet } = scenario('mkdir a; touch a/{1..200} z', ['Z /t/a 0700', 'z /t/z 0600']);
  const { changes, unseen } = planCreate(tree, lineSet, { maxPathsPerLine: 10 });
  expect(unseen).toMatchObject([{ path: '/t/a', reason: 'too-large' }]);
  expect(changes.length).toBeLessThan(12);
  expect(changes.at(-1).path).toBe('/t/z');
});
