import { needs, scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { findingsOf, scanRoot } from '../../testing/index.ts';
import { tmpfilesConflict } from './tmpfiles-conflict.ts';

const LOCAL = '/etc/tmpfiles.d/zz.conf';
const VENDOR = '/usr/lib/tmpfiles.d/tmp.conf';

test('a local line that loses names both lines, the order, and the file that would win', async () => {
  const root = scratchRoot().file(VENDOR, 'q /tmp 1777 - - 10d').file(LOCAL, 'q /tmp 1777 - - 1d');
  const findings = await findingsOf(tmpfilesConflict, root);
  expect(findings).toMatchObject([{ path: LOCAL, observed: 'two lines for /tmp that differ in age' }]);
  const [{ message, fix, discriminator }] = findings;
  for (const part of [`${LOCAL}:1`, `${VENDOR}:1`, 'tmp.conf comes before zz.conf']) expect(message).toContain(part);
  expect(fix.advice).toContain('/etc/tmpfiles.d/tmp.conf');

  root.file(LOCAL, '# moved\nq /tmp 1777 - - 1d');
  expect(await findingsOf(tmpfilesConflict, root)).toMatchObject([{ discriminator, source: { line: 2 } }]);
  expect(await findingsOf(tmpfilesConflict, root.file('/etc/tmpfiles.d/tmp.conf', 'q /tmp 1777 - - 1d'))).toEqual([]);
});

test('boot and the daily cleanup can have different winners', async () => {
  const root = scratchRoot().file(LOCAL, 'd! /a 0700\nd /a 0750\nd /a 0700\nd /a 0755');
  const findings = (await findingsOf(tmpfilesConflict, root)).sort((a, b) => a.source.line - b.source.line);
  expect(findings.map(({ message }) => message)).toEqual([
    expect.stringContaining('at boot; the daily cleanup obeys it'),
    expect.stringContaining('in the daily cleanup only'),
    expect.stringContaining('at boot, and of `d /a 0750`'),
  ]);
});

test('two lines of the distribution are exempted', async () => {
  const report = await scanRoot(scratchRoot().file(VENDOR, 'd /a 0700\nd /a 0755'), { rules: [tmpfilesConflict] });
  expect(report).toMatchObject({ findings: [], exempted: [{ path: VENDOR }] });
});

test('lines that differ only in their content stay apart', async () => {
  const root = scratchRoot().file(LOCAL, 'f /a - - - - one\nf /a - - - - two\nf /a - - - - three');
  expect(await findingsOf(tmpfilesConflict, root)).toHaveLength(2);
});

test("a user's lines are set against each other, and not against the system's", async (context) => {
  needs(context, 'root');
  const own = '/home/app/.config/user-tmpfiles.d/a.conf';
  const root = scratchRoot()
    .file('/etc/passwd', 'app:x:1000:1000::/home/app:/bin/sh\n')
    .file(LOCAL, 'd /home/app/b 0755')
    .directory('/home/app', { uid: 1000 })
    .file(own, 'd %h/a 0700\nd %h/a 0755\nd %h/b 0700', { uid: 1000 });
  expect(await findingsOf(tmpfilesConflict, root)).toMatchObject([
    { path: own, severity: 'low', source: { line: 2 }, message: expect.stringContaining('of app:') },
  ]);
});
