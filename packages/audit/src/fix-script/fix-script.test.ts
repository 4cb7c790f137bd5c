import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { needs, scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { changedPaths, findingOn, runScript, scriptOf, snapshot } from '../../testing/fix-script.ts';
import { scanRoot } from '../../testing/index.ts';
import { RULES } from '../rules/index.ts';

const rules = RULES.filter(({ info }) =>
  /^world-writable|^(fifo|device)-outside-|^tmpfiles-(drift|missing)$/.test(info.id),
);
const findingsIn = async (root) => (await scanRoot(root, { rules })).findings;
const scriptFor = async (root) => scriptOf(root, await findingsIn(root));

const HOSTILE = [
  '-rf',
  '$(touch pwned)',
  '`touch pwned`',
  "it's",
  '"',
  '*',
  '\\',
  'a\nb\n',
  '\xff\xfe',
  '\x01\x7f',
  ' ',
  '~',
  '#',
  '!!',
  '-',
  'caf\xc3\xa9',
  '\xe2\x80\xae',
  '{a,b}',
];

test('faults with hostile names are mended, the rescan is clean, and nothing else changes', async (context) => {
  needs(context, 'root');
  const root = scratchRoot().file('/etc/tmpfiles.d/a.conf', 'd /srv/drifted 0750 0 0\nd /srv/new 0710 7 8\n');
  root.directory('/srv/drifted', { mode: 0o755 });
  const faults = ['/srv/drifted', '/srv/new'];
  for (const name of HOSTILE) {
    const directory = `/srv/${name}`;
    root.directory(directory, { mode: 0o777 }).file(`${directory}/${name}`, 'data', { mode: 0o666 });
    root.fifo(`${directory}/pipe${name}`).file(`${directory}/innocent`, 'data');
    faults.push(directory, `${directory}/${name}`, `${directory}/pipe${name}`);
  }
  root.device('/srv/disk', 'b', 8, 0);
  const deep = Array(20).fill('n'.repeat(250)).join('/');
  root.shell(`mkdir -p deep/${deep}; find deep -type d -empty -execdir chmod 777 {} +`);
  faults.push('/srv/disk', `/deep/${deep}`);
  const script = await scriptFor(root);
  const before = snapshot(root);

  expect(runScript(script, '--dry-run', '--delete')).toMatchObject({ status: 0, stderr: '' });
  expect(snapshot(root)).toEqual(before);

  expect(runScript(script)).toMatchObject({ status: 0, stderr: '' });
  expect([...snapshot(root).keys()]).toEqual(expect.arrayContaining([...before.keys()]));

  const { stdout, ...outcome } = runScript(script, '--delete');
  expect(outcome).toEqual({ status: 0, stderr: '' });
  expect(stdout).toMatch(/^[ -~\n]+$/);
  expect(await findingsIn(root)).toEqual([]);
  const mended = snapshot(root);
  expect(changedPaths(before, mended)).toEqual(faults.sort());

  expect(runScript(script, '--delete')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^((already|gone) .*\n)+$/),
  });
  expect(snapshot(root)).toEqual(mended);
});

test.each([
  ['it was swapped for a link', 'mv srv/a/file srv/a/moved; ln -s moved srv/a/file', /not what the scan found/],
  ['its directory was swapped for a link', 'mv srv/a srv/b; ln -s b srv/a', /symlink/],
  ['another file took its name', 'mv srv/a/file srv/a/moved; cp -p srv/a/moved srv/a/file', /not what the scan found/],
  ['its mode changed', 'chmod 667 srv/a/file', /changed since the scan/],
])('a path is left alone if %s', async (_name, change, reason) => {
  const root = scratchRoot().file('/srv/a/file', '', { mode: 0o666 });
  const script = await scriptFor(root);
  root.shell(change);
  const before = snapshot(root);
  expect(runScript(script, '--delete')).toMatchObject({ status: 1, stdout: expect.stringMatching(reason) });
  expect(snapshot(root)).toEqual(before);
});

test('a directory is not made through a link', async (context) => {
  needs(context, 'root');
  const root = scratchRoot().file('/etc/tmpfiles.d/a.conf', 'd /srv/new').directory('/srv');
  const script = await scriptFor(root);
  root.shell('mv srv elsewhere; ln -s elsewhere srv');
  expect(runScript(script).status).toBe(1);
  expect(fs.readdirSync(root.at('/elsewhere'))).toEqual([]);
});

test.each(['/a/../b', '/./b', '//b', '/b/', '/b\\x00c'])(
  'the path %s, which no scan finds, gets no step',
  async (path) => {
    const root = scratchRoot().fifo('/b').directory('/a');
    const [finding] = await findingsIn(root);
    expect(runScript(scriptOf(root, [{ ...finding, path }]), '--delete')).toEqual({
      status: 0,
      stdout: '',
      stderr: '',
    });
  },
);

test('shellcheck has no complaint', async (context) => {
  needs(context, 'shellcheck');
  const root = scratchRoot().fifo('/a b').file('/c', '', { mode: 0o666 });
  const tree = { action: 'restrict', mode: 'o-w', tree: { types: ['file', 'symlink'], except: ['/d e'] } };
  const input = scriptOf(root, [...(await findingsIn(root)), findingOn(root, '/', tree)]);
  expect(spawnSync('shellcheck', ['--severity=warning', '-'], { input, encoding: 'utf8' })).toMatchObject({
    status: 0,
    stdout: '',
  });
});
