import fs from 'node:fs';
import { Tree } from '@hierwatch/linux';
import { needs, scratchRoot } from '@hierwatch/linux/testing';
import { beforeEach, expect, test } from 'vitest';
import { runSystemdTmpfiles } from '../../tmpfiles/testing/systemd.ts';
import { daysFromNow, scanRoot } from '../testing/index.ts';
import { gatherFacts } from './facts.ts';
import { isPrivateLeftover } from './private-leftover.ts';
import { staleVarTmp } from './rules/stale-var-tmp.ts';
import { tmpfilesOverdue } from './rules/tmpfiles-overdue.ts';

const DRACUT = '/var/tmp/dracut.X';

function rootWithLeftover(directory, attributes = {}) {
  return scratchRoot()
    .file('/usr/lib/tmpfiles.d/tmp.conf', 'q /tmp 1777 root root 10d\nq /var/tmp 1777 root root 30d')
    .directory(directory, { mode: 0o700, ...attributes })
    .device(`${directory}/initramfs/dev/null`, 'c', 1, 3)
    .file(`${directory}/initramfs/bin/mount`, 'ELF', { mode: 0o4755 });
}

function answerAfter(days, root, directory) {
  const tree = Tree.open(root.path);
  try {
    return isPrivateLeftover(
      gatherFacts(tree, { profile: 'default', asOf: daysFromNow(days), systemdVersion: 252 }),
      directory,
    );
  } finally {
    tree.close();
  }
}

const findingsAfter = async (days, root) =>
  (await scanRoot(root, { rules: [staleVarTmp, tmpfilesOverdue], asOf: daysFromNow(days) })).findings;

beforeEach((context) => needs(context, 'root'));

test.for([DRACUT, '/tmp/mkinitramfs_X'])(
  '%s is one finding, before and after the real cleanup',
  async (path, context) => {
    needs(context, 'systemd-tmpfiles', 'faketime');
    const root = rootWithLeftover(path);
    expect(await findingsAfter(1, root)).toEqual([]);
    expect(answerAfter(1, root, path)).toBe(false);

    const leftover = { path, message: expect.stringMatching(/nobody else can reach.*Cleanup cannot finish/) };
    expect(await findingsAfter(40, root)).toMatchObject([{ ...leftover, details: { bytes: 3 } }]);
    expect(answerAfter(40, root, path)).toBe(true);

    runSystemdTmpfiles(root, ['--clean'], { daysAhead: 40 });
    expect(fs.existsSync(root.at(`${path}/initramfs/bin`))).toBe(false);
    root.shell(`find .${path} -type d -exec touch -d '40 days' {} +`);
    const findings = await findingsAfter(40, root);
    expect(findings).toMatchObject([{ ...leftover, details: { count: 1, bytes: 0 } }]);
    expect(answerAfter(40, root, path)).toBe(true);

    expect(findings[0].fix.advice).toContain(`-- ${root.path}${path}`);
  },
);

test.each([
  ["a user's directory", DRACUT, { uid: 1000 }],
  ['a directory that its group can enter', DRACUT, { mode: 0o750 }],
  ["a service's private /tmp", '/var/tmp/systemd-private-1-a.service-X', {}],
  ['a directory further down', '/var/tmp/a/dracut.X', {}],
  ['a directory elsewhere', '/srv/dracut.X', {}],
])('%s hides nothing', (_name, directory, attributes) => {
  expect(answerAfter(40, rootWithLeftover(directory, attributes), directory)).toBe(false);
});

test('a directory that a line shields is no finding, and so hides nothing', () => {
  expect(answerAfter(40, rootWithLeftover(DRACUT).file('/etc/tmpfiles.d/a.conf', `x ${DRACUT}`), DRACUT)).toBe(false);
});

test('no delete command is given while part of it is recent', async () => {
  const root = rootWithLeftover(DRACUT).file(`${DRACUT}/log`);
  root.shell(`touch -d '39 days' .${DRACUT}/log`);
  const [{ fix }] = await findingsAfter(40, root);
  expect(fix.advice).not.toContain('rm ');
});
