import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:net';
import { Accounts, walk } from '@hierwatch/linux';
import { needs, openTree, privateMounts, scratchRoot } from '@hierwatch/linux/testing';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { installedSystemdVersion, runSystemdTmpfiles } from '../../testing/systemd.ts';
import { readConfig } from '../config/read-config.ts';
import { Cleanup } from './cleanup.ts';

const DAYS_AHEAD = 40;
const FILE = '/etc/tmpfiles.d/a.conf';
const inDays = (days) => new Date(Date.now() + days * 86_400_000);

function predict(root, systemdVersion) {
  const tree = openTree(root);
  const { timer } = readConfig(tree, new Accounts(tree), { systemdVersion });
  const cleanup = new Cleanup(tree, timer, { asOf: inDays(DAYS_AHEAD).getTime() * 1000 });
  const [removed, kept] = [new Set(), {}];
  const sink = { remove: (path) => removed.add(path), keep: (path, reason) => Object.assign(kept, { [path]: reason }) };
  for (const job of cleanup.jobs().jobs) walk(tree, job.directory, cleanup.visitor(job, sink));
  return { removed: [...removed].sort(), kept };
}

/** Lists with the walker, which moves no atime. */
function allPaths(root) {
  const paths = [];
  const visitor = { visit: (entry) => paths.push(entry.path) && visitor, unseen: (problem) => expect.fail(problem) };
  walk(openTree(root), '/', visitor);
  return paths.sort();
}

function expectSameAsSystemd(root) {
  const before = allPaths(root);
  const prediction = predict(root, installedSystemdVersion());
  runSystemdTmpfiles(root, ['--clean'], { daysAhead: DAYS_AHEAD });
  const after = new Set(allPaths(root));
  expect(prediction.removed).toEqual(before.filter((path) => !after.has(path)));
  return prediction;
}

async function holdLock(root, path) {
  const holder = spawn('flock', ['--shared', root.path + path, 'sh', '-c', 'echo held; read _']);
  onTestFinished(() => void holder.stdin.end());
  await once(holder.stdout, 'data');
}

test('generated trees and lines are cleaned as systemd cleans them', (context) => {
  needs(context, 'systemd-tmpfiles', 'faketime');
  const below = (names, minLength) => fc.array(fc.constantFrom(...names), { minLength, maxLength: 2 });
  const age = fc.constantFrom('-', '0', '10d', '10d', '~10d', '30d', '1y', 'm:10d', 'aA:10d', 'cM:10d');
  const day = fc.constantFrom(-5, 0, 0, 20, 35, 50);
  const scenario = fc.record({
    age,
    lines: fc.array(fc.tuple(fc.constantFrom(...'ddexxXXXzr', 'x!'), below(['a', 'b', '*'], 0), age), { maxLength: 4 }),
    nodes: fc.array(fc.tuple(below(['a', 'b', '.c'], 0), fc.constantFrom('f', '.g', 'empty/', ''), day, day)),
  });
  const root = scratchRoot();
  const [first, second] = [[], []];
  for (const [index, each] of fc.sample(scenario, { seed: 252, numRuns: 400 }).entries()) {
    const pathOf = (names) => [`/t${index}`, ...names].join('/');
    first.push(`d ${pathOf([])} - - - ${each.age}`);
    for (const [at, [type, names, itsAge]] of each.lines.entries()) {
      (at % 2 ? second : first).push(`${type} ${pathOf(names)} - - - ${itsAge}`);
    }
    for (const [names, name] of each.nodes) {
      if (/f|g/.test(name)) root.file(pathOf([...names, name]));
      else root.directory(pathOf([...names, name]));
    }
    for (const [names, name, used, changed] of each.nodes) {
      fs.utimesSync(root.at(pathOf([...names, name])), inDays(used), inDays(changed));
    }
  }
  root.file(FILE, first.join('\n')).file('/etc/tmpfiles.d/b.conf', second.join('\n'));
  const { removed, kept } = expectSameAsSystemd(root);
  expect(removed.length).toBeGreaterThan(300);
  expect(new Set(Object.values(kept))).toEqual(new Set(['young', 'shielded', 'first-level', 'not-empty']));
});

test('special entries are kept or removed as systemd does', async (context) => {
  needs(context, 'root', 'systemd-tmpfiles', 'faketime', 'flock');
  const root = scratchRoot()
    .file(FILE, 'd /t - - - 10d\nd /link - - - 0\nd /link/inner - - - 0\nx /link/inner/keep')
    .file('/t/sticky', '', { mode: 0o1644 })
    .directory('/t/sticky-directory', { mode: 0o1777 })
    .device('/t/device', 'c', 1, 3)
    .fifo('/t/fifo')
    .socket('/t/dead')
    .symlink('/t/symlink', '../real')
    .file('/t/locked/file')
    .file('/t/lost+found/file')
    .file(`/t/${'d/'.repeat(257)}file`)
    .file(`/t/${'d/'.repeat(256)}file`)
    .symlink('/link', 'real')
    .file('/real/file')
    .file('/real/inner/keep')
    .file('/real/inner/file');
  const server = createServer().listen(`${root.path}/t/live`);
  onTestFinished(() => void server.close());
  await holdLock(root, '/t/locked');
  const { kept, removed } = expectSameAsSystemd(root);
  expect(kept).toMatchObject({
    '/t/sticky': 'sticky',
    '/t/device': 'device',
    '/t/live': 'live-socket',
    '/t/locked': 'locked',
    '/real/inner/keep': 'shielded',
    [`/t/${'d/'.repeat(257)}file`]: 'too-deep',
  });
  expect(removed).toEqual(expect.arrayContaining(['/t/fifo', '/t/dead', '/t/symlink', '/real/inner/file']));
});

test('a locked file is kept from version 254 on', async (context) => {
  needs(context, 'flock');
  const root = scratchRoot().file(FILE, 'd /t - - - 10d').file('/t/file');
  await holdLock(root, '/t/file');
  expect(predict(root, 253).removed).toEqual(['/t/file']);
  expect(predict(root, 254).kept).toEqual({ '/t/file': 'locked' });
});

test('an x line with an age is globbed from version 256 on', () => {
  const root = scratchRoot().file(FILE, 'x /t/* - - - 10d').file('/t/a/file');
  expect(predict(root, 255).removed).toEqual([]);
  expect(predict(root, 256).removed).toEqual(['/t/a/file']);
});

test('mount points stay, and so does the metadata at the top of a filesystem', (context) => {
  needs(context, 'systemd-tmpfiles', 'faketime');
  const mount = privateMounts(context);
  const root = scratchRoot().file(FILE, 'd /t - - - 10d').directory('/t').file('/source/file');
  mount(root, '/t', '-t', 'tmpfs', 'none');
  root.directory('/t/lost+found').file('/t/aquota.user').file('/t/sub/aquota.user');
  root.directory('/t/parent/bound').file('/t/bound-file');
  mount(root, '/t/parent/bound', '--bind', `${root.path}/source`);
  mount(root, '/t/bound-file', '--bind', `${root.path}/source/file`);
  expect(expectSameAsSystemd(root).kept).toEqual({
    '/t/lost+found': 'filesystem-metadata',
    '/t/aquota.user': 'filesystem-metadata',
    '/t/parent': 'not-empty',
    '/t/parent/bound': 'mount-point',
    '/t/bound-file': 'mount-point',
  });
});
