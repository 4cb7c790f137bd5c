// One small case for each known difference between versions. Every case runs on every tested version.
import { describe, expect, test } from 'vitest';
import { CaseRunner } from '../testing/differential/case-runner.ts';
import type { NodeSpec } from '../testing/differential/generate-tree.ts';
import { needsSystemd, TESTED_VERSIONS } from '../testing/systemd.ts';

interface Difference {
  name: string;
  /** What is below /t. */
  tree: NodeSpec[];
  lines: string[];
  flag?: 'clean' | 'remove';
  /** The outcome from each of these versions on. */
  from: Record<number, string[]>;
}

const directory = (path, more = {}): NodeSpec => ({ path, type: 'directory', ...more });
const file = (path, more = {}): NodeSpec => ({ path, type: 'file', mode: 0o644, ...more });
const link = (path, target, more = {}): NodeSpec => ({ path, type: 'symlink', target, ...more });
const USERS = { uid: 1000 };
const ROOTS_FILE_IN_USERS_DIRECTORY = [directory('/t/u', USERS), file('/t/u/f')];

const DIFFERENCES: Difference[] = [
  {
    name: 'X inherits an age',
    tree: [directory('/t/k'), file('/t/k/a')],
    lines: ['d /t - - - 10d', 'X /t/k'],
    flag: 'clean',
    from: { 247: [], 252: ['remove /t/k/a'] },
  },
  {
    name: "the stock lines for a service's PrivateTmp",
    tree: [directory('/t/private-1'), directory('/t/private-1/tmp'), file('/t/private-1/tmp/a'), file('/t/old')],
    lines: ['q /t 1777 root root 30d', 'x /t/private-*', 'X /t/private-*/tmp'],
    flag: 'clean',
    from: { 247: ['remove /t/old'], 252: ['remove /t/old', 'remove /t/private-1/tmp/a'] },
  },
  {
    name: 'L sets the owner',
    tree: [],
    lines: ['L /t/l - shop shop - a'],
    from: { 247: ['create /t/l symlink 777 0'], 252: ['create /t/l symlink 777 1000'] },
  },
  {
    name: 'L on an unsafe path',
    tree: [directory('/t/u', USERS)],
    lines: ['L /t/u/n/l - - - - a'],
    from: {
      247: ['create /t/u/n directory 755 0', 'create /t/u/n/l symlink 777 0'],
      252: ['create /t/u/n directory 755 0'],
    },
  },
  {
    name: 'p+ after another line for the same path',
    tree: [file('/t/a')],
    lines: ['q /t/a', 'p+ /t/a'],
    from: { 247: ['replace /t/a fifo 644 0'], 252: [] },
  },
  {
    name: 'p+ and q for a path that does not exist',
    tree: [],
    lines: ['q /t/a', 'p+ /t/a'],
    from: { 247: ['create /t/a fifo 644 0'], 252: ['create /t/a directory 755 0'] },
  },
  {
    name: 'two types with different default modes are duplicates',
    tree: [file('/t/a', { mode: 0o600 })],
    lines: ['d /t/a - shop', 'f /t/a - shop'],
    from: { 247: [] },
  },
  {
    name: 'C with a missing source and an unknown owner',
    tree: [],
    lines: ['C /t/c - ghost - - /t/none'],
    from: { 247: ['reject line 1'], 252: [] },
  },
  {
    name: 'C with a missing source',
    tree: [],
    lines: ['C /t/n/c - shop - - /t/none'],
    from: { 247: ['create /t/n directory 755 0'], 252: [] },
  },
  {
    name: 'C onto a directory with only hidden and backup files',
    tree: [
      directory('/t/s'),
      file('/t/s/a'),
      directory('/t/d'),
      ...['.h', 'a~', 'a.bak', 'a.dpkg-old', 'a.rpmnew', 'a.ucf-dist', 'lost+found'].map((name) =>
        file(`/t/d/${name}`),
      ),
    ],
    lines: ['C /t/d - - - - /t/s'],
    from: { 247: ['create /t/d/a file 644 0'], 252: [] },
  },
  {
    name: 'C+ of a directory that meets a file',
    tree: [directory('/t/s'), directory('/t/s/a'), directory('/t/d'), file('/t/d/a')],
    lines: ['C+ /t/d 0700 - - - /t/s'],
    from: { 247: ['set-mode /t/d directory 700 0'], 262: [] },
  },
  {
    name: 'p+ over a directory',
    tree: [directory('/t/d')],
    lines: ['p+ /t/d'],
    from: { 247: ['leave a temporary FIFO'], 252: ['replace /t/d fifo 644 0'] },
  },
  {
    name: 'e on a link to a directory',
    tree: [directory('/t/d'), link('/t/l', 'd')],
    lines: ['e /t/l 0700'],
    from: { 247: [], 252: ['set-mode /t/d directory 700 0'] },
  },
  {
    name: 'an implicit parent in a setgid directory',
    tree: [directory('/t/g', { mode: 0o2775 })],
    lines: ['f /t/g/n/f'],
    from: {
      247: ['create /t/g/n directory 2755 0', 'create /t/g/n/f file 644 0'],
      252: ['create /t/g/n directory 755 0', 'create /t/g/n/f file 644 0'],
    },
  },
  {
    name: 'an implicit parent under a default ACL',
    tree: [directory('/t/g', { defaultAcl: 7 })],
    lines: ['f /t/g/n/f'],
    from: {
      247: ['create /t/g/n directory 750 0', 'create /t/g/n/f file 640 0'],
      252: ['create /t/g/n directory 755 0', 'create /t/g/n/f file 640 0'],
    },
  },
  {
    name: "z through a user's link",
    tree: [directory('/t/d'), file('/t/d/f'), link('/t/a', 'd', USERS)],
    lines: ['z /t/a/f 0600'],
    from: { 247: [], 254: ['set-mode /t/d/f file 600 0'] },
  },
  ...['none', '.'].map((target) => ({
    name: `R on a link to "${target}"`,
    tree: [link('/t/l', target)],
    lines: ['R /t/l'],
    flag: 'remove' as const,
    from: { 247: ['remove /t/l'], 254: [], 257: ['remove /t/l'] },
  })),
  {
    name: "= through root's dangling link in a user's directory",
    tree: [directory('/t/u', USERS), link('/t/u/l', 'none')],
    lines: ['f= /t/u/l/f'],
    from: { 247: ['reject line 1'], 252: ['replace /t/u/l directory 755 0'] },
  },
  { name: '? on a directory line', tree: [], lines: ['d? /t/d'], from: { 247: ['reject line 1'] } },
  {
    name: 'L? with a relative target',
    tree: [file('/t/a')],
    lines: ['L? /t/l - - - - a'],
    from: { 247: ['reject line 1'], 257: [], 262: ['create /t/l symlink 777 0'] },
  },
  {
    name: 'L? without its target or its parent',
    tree: [],
    lines: ['L? /t/n/l - - - - none'],
    from: { 247: ['reject line 1'], 257: ['create /t/n directory 755 0'] },
  },
  {
    name: 'L? to a dangling link',
    tree: [link('/t/a', 'none')],
    lines: ['L? /t/l - - - - a'],
    from: { 247: ['reject line 1'], 257: [], 262: ['create /t/l symlink 777 0'] },
  },
  ...[
    ['Z /t/u/f 0600', 'set-mode /t/u/f file 600 0'],
    ['A /t/u/f - - - - u:1001:r', 'set-acl /t/u/f file 644 0'],
    ['T /t/u/f - - - - user.a=1', 'set-xattrs /t/u/f file 644 0'],
    ['H /t/u/f - - - - +d', 'set-attributes /t/u/f file 644 0'],
  ].map(([line, change]) => ({
    name: `${line[0]} on an unsafe path`,
    tree: ROOTS_FILE_IN_USERS_DIRECTORY,
    lines: [line],
    from: { 247: [change], 262: [] },
  })),
  {
    name: "r with an age, in a user's directory and past an unsafe step",
    tree: [...ROOTS_FILE_IN_USERS_DIRECTORY, directory('/t/u/d'), file('/t/u/d/f')],
    lines: ['r /t/u/f - - - 10d', 'r /t/u/d/f - - - 10d'],
    flag: 'clean',
    from: { 247: [], 262: ['remove /t/u/f'] },
  },
  {
    name: 'R with an age, on a locked and on an unlocked directory',
    tree: [directory('/t/d', { locked: true }), file('/t/d/f'), directory('/t/e')],
    lines: ['R /t/d - - - 10d', 'R /t/e - - - 10d'],
    flag: 'clean',
    from: { 247: [], 262: ['remove /t/e'] },
  },
  {
    name: 'R with ~ and an age, on a file',
    tree: [file('/t/f')],
    lines: ['R /t/f - - - ~10d'],
    flag: 'clean',
    from: { 247: [], 262: ['remove /t/f'] },
  },
  {
    name: 'an argument on a type that takes none',
    tree: [],
    lines: ['d /t/d - - - - needless'],
    from: { 247: ['create /t/d directory 755 0'], 262: ['reject line 1'] },
  },
  {
    name: 'C from a link to a directory, onto a directory',
    tree: [directory('/t/d'), link('/t/l', 'd'), directory('/t/e')],
    lines: ['C /t/e 0700 - - - /t/l'],
    from: { 247: ['set-mode /t/e directory 700 0'], 262: [] },
  },
  {
    name: 'an ACL whose entries with X do not widen the mask',
    tree: [file('/t/f')],
    lines: ['a /t/f - - - - u:1000:x,g:1001:rX'],
    from: { 247: [], 254: ['set-acl /t/f file 614 0', 'set-mode /t/f file 614 0'] },
  },
];

function summary({ path, action, after }) {
  return after ? `${action} ${path} ${after.type} ${after.mode.toString(8)} ${after.uid}` : `${action} ${path}`;
}

describe.for(TESTED_VERSIONS)('systemd %i', (version) => {
  test.for(DIFFERENCES)('$name', ({ tree, lines, flag = 'create', from }, context) => {
    const runner = new CaseRunner(context, needsSystemd(context, version));
    const { plan, lineSet, problems, leftTemporaryFifo } = runner.compare({
      nodes: [directory('/t'), ...tree],
      files: { '/etc/tmpfiles.d/a.conf': lines },
      flags: [flag],
      daysAhead: flag === 'clean' ? 40 : 0,
    });
    const outcome = [
      ...plan.changes.map(summary).sort(),
      ...lineSet.invalid.map(({ source }) => `reject line ${source.line}`),
      ...(leftTemporaryFifo ? ['leave a temporary FIFO'] : []),
    ];
    expect(problems).toEqual([]);
    expect(outcome).toEqual(Object.entries(from).findLast(([first]) => Number(first) <= version)[1]);
  });
});
