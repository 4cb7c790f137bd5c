import { TMPFILES_VIEW_LIMITS, tmpfilesViewSchema, toBytes } from '@hierwatch/contracts';
import { Tree } from '@hierwatch/linux';
import { needs, scratchRoot } from '@hierwatch/linux/testing';
import { expect, onTestFinished, test } from 'vitest';
import { daysFromNow, scanRoot } from '../testing/index.ts';
import { gatherFacts } from './facts.ts';
import { viewTmpfiles } from './tmpfiles-view.ts';

const CONF = '/etc/tmpfiles.d/a.conf';

function factsOf(root) {
  const tree = Tree.open(toBytes(root.path));
  onTestFinished(() => tree.close());
  return gatherFacts(tree, { profile: 'default', asOf: daysFromNow(30), systemdVersion: 252 });
}

const viewOf = (root, exclude = [], limits = undefined) =>
  tmpfilesViewSchema.parse(viewTmpfiles(factsOf(root), exclude, limits));
const summary = ({ changes }) => changes.map(({ action, path }) => `${action} ${path}`);

test('only a scan that asks for the section has it', async () => {
  const root = scratchRoot().file(CONF, 'd /srv/a\n');
  expect(await scanRoot(root)).not.toHaveProperty('tmpfiles');
  expect((await scanRoot(root, { withTmpfilesView: true })).tmpfiles).toMatchObject({ totalFiles: 1, problems: [] });
});

test('it gives each file and line its state', () => {
  const root = scratchRoot()
    .file(CONF, '# why\nd /srv/a 0755\nd /srv/a 0700\nnonsense\nd! /srv/b 0755\nd /srv/b 0700\n')
    .file('/usr/lib/tmpfiles.d/a.conf', 'd /srv/hidden\n')
    .symlink('/etc/tmpfiles.d/b.conf', '/dev/null')
    .file('/usr/lib/tmpfiles.d/b.conf', 'd /srv/masked\n');
  expect(viewOf(root).files).toMatchObject([
    {
      path: CONF,
      state: 'effective',
      lines: [
        { line: 2, state: 'effective', text: 'd /srv/a 0755' },
        { line: 3, state: 'overridden', by: { file: CONF, line: 2 }, during: undefined },
        { line: 4, state: 'invalid', message: expect.any(String) },
        { line: 5, state: 'effective' },
        { line: 6, state: 'overridden', during: 'boot' },
      ],
    },
    { state: 'overridden', by: CONF },
    { state: 'mask' },
    { state: 'masked', by: '/etc/tmpfiles.d/b.conf' },
  ]);
});

test('no content leaves the host, whatever becomes of its line', () => {
  const lines = [
    'f /srv/a - - - - SECRET',
    'f /srv/a - - - - SECRET2',
    'w /srv/b - - - - SECRET',
    'F /srv/c - - - - SECRET',
    'f~ /srv/d - - - - SECRET!',
    'f /srv/e - - - SECRET',
    'w relative - - - - SECRET',
    'f /srv/f - - - - SECRET%y',
    't /srv/b - - - - user.a=SECRET',
  ];
  const view = viewOf(scratchRoot().file(CONF, lines.join('\n')).file('/srv/b', 'old'));
  expect(view.files[0].lines).toHaveLength(lines.length);
  expect(summary(view.boot)).toEqual(expect.arrayContaining(['create /srv/a', 'write /srv/b']));
  expect(JSON.stringify(view)).not.toContain('SECRET');
});

test('it predicts the cleanup and the boot, and leaves /run out of the boot', () => {
  const root = scratchRoot()
    .file(CONF, 'd /var/tmp - - - 10d\nD /tmp\nd /run/app\nd /var/run/old\nd /var/app\n')
    .file('/var/tmp/old', 'x')
    .file('/tmp/a\nb')
    .directory('/run');
  const { cleanup, boot } = viewOf(root);
  expect(summary(cleanup)).toEqual(['remove /var/tmp/old']);
  expect(cleanup.bytesFreed).toBeGreaterThan(0);
  expect(summary(boot)).toEqual(['remove /tmp/a\\x0ab', 'create /var/app']);
  expect([cleanup.complete, boot.complete]).toEqual([true, true]);
});

test('a line over too many entries, or over an excluded place, is cut short and the others are not', () => {
  const root = scratchRoot()
    .file(CONF, 'D /tmp - - - 1d\nR /srv/big-*\nD /opt - - - 1d\nD /var/tmp - - - 1d\n')
    .file('/opt/private/name')
    .file('/var/tmp/one');
  for (let index = 0; index < 6; index++) root.file(`/tmp/${index}`).file(`/srv/big-1/${index}`);
  const view = viewOf(root, ['/opt/private'], { cleanup: 5, boot: 5 });
  expect(view.boot.cutShort.map(({ path }) => path)).toEqual(['/tmp', '/opt', '/srv/big-*']);
  expect(view.cleanup.cutShort).toMatchObject(
    [{ message: /more than 5 entries/ }, { message: /excluded/ }].map(({ message }) => ({
      message: expect.stringMatching(message),
    })),
  );
  for (const outlook of [view.cleanup, view.boot]) {
    expect(outlook).toMatchObject({ complete: false, totalChanges: 1, changes: [{ path: '/var/tmp/one' }] });
  }
});

test('it stays within its limits, with true totals and the faulty lines kept', (context) => {
  // systemd goes no further from a user’s directory into one that it has made for root.
  needs(context, 'root');
  const many = Array.from({ length: TMPFILES_VIEW_LIMITS.lines + 10 }, (_, index) => `x /srv/${index}`);
  const deep = `/${'\xe9'.repeat(100)}`.repeat(5);
  const root = scratchRoot().file(CONF, [`d ${deep}`, 'D /tmp', ...many, 'nonsense'].join('\n'));
  for (let index = 0; index < 250; index++) root.file(`/tmp/${index}`);
  const { files, boot } = viewOf(root);
  expect([files[0].totalLines, files[0].lines.at(-1).state]).toEqual([many.length + 3, 'invalid']);
  expect([boot.totalChanges, boot.changes.length]).toEqual([255, TMPFILES_VIEW_LIMITS.changes]);
});

test('a part that fails is named, and the rest is kept', () => {
  const facts = factsOf(scratchRoot().file(CONF, 'd /srv\n'));
  Object.defineProperty(facts.tmpfiles, 'cleanup', {
    get() {
      throw new Error('out of luck');
    },
  });
  expect(viewTmpfiles(facts)).toMatchObject({
    totalFiles: 1,
    cleanup: undefined,
    boot: { totalChanges: 1 },
    problems: ['Predicting the next cleanup failed: out of luck'],
  });
});
