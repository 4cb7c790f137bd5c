import { needs, scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { findingsOf, scanRoot } from '../../testing/index.ts';
import { tmpfilesMissing } from './tmpfiles-missing.ts';

function rootWith(...lines) {
  return scratchRoot()
    .file('/etc/passwd', 'app:x:500:500::/:/bin/sh\n')
    .file('/etc/tmpfiles.d/a.conf', lines.join('\n'));
}

test('reports a declared directory, with a command that mends it', async (context) => {
  needs(context, 'root');
  const root = rootWith('d /srv/app 2750 app').directory('/srv');
  const findings = await findingsOf(tmpfilesMissing, root);
  expect(findings).toMatchObject([
    {
      path: '/srv/app',
      severity: 'low',
      message: '/etc/tmpfiles.d/a.conf:1 declares this path, but it does not exist. The next boot will create it.',
      expected: 'a directory, mode 2750, owner app:root',
      source: { file: '/etc/tmpfiles.d/a.conf', line: 1 },
    },
  ]);
  root.shell(findings[0].fix.command);
  expect(root.shell('stat -c "%a %u" srv/app')).toBe('2750 500\n');
  expect(await findingsOf(tmpfilesMissing, root)).toEqual([]);
});

test('the advised command creates that path alone, in the image', async (context) => {
  needs(context, 'root', 'systemd-tmpfiles');
  const root = rootWith("f '/srv/a b'", 'f /srv/other');
  const [{ fix }] = await findingsOf(tmpfilesMissing, root);
  const command = fix.advice.split('run: ')[1];
  expect(command).toBe(`systemd-tmpfiles --root=${root.path} --create --prefix='/srv/a b'`);
  root.shell(command);
  expect(await findingsOf(tmpfilesMissing, root)).toMatchObject([{ path: '/srv/other' }]);
});

test('gives no systemd-tmpfiles command for a path that leads through a symlink in an image', async () => {
  const [{ fix }] = await findingsOf(tmpfilesMissing, rootWith('f /data/a').directory('/srv').symlink('/data', '/srv'));
  expect(fix.advice).toBe('To create it, boot the image.');
});

test('does not create /tmp with the wrong mode that a line declares', async () => {
  const [{ fix }] = await findingsOf(tmpfilesMissing, rootWith('d /tmp 0775'));
  expect(fix.advice).toContain('`d /tmp 1777`');
  expect(fix.remedy).toBeUndefined();
});

test('says what blocks a path, and offers no command', async (context) => {
  needs(context, 'root');
  const root = rootWith('d /home/app/one/two 0750 app').directory('/home/app', { uid: 500 });
  const [finding] = await findingsOf(tmpfilesMissing, root);
  expect(finding.message).toContain('unsafe step from /home/app (owned by app) to /home/app/one (owned by root)');
  expect(finding.fix.command).toBeUndefined();
});

test('in an image, what only a boot provides is no finding', async () => {
  const root = rootWith('d /run/app', 'D /tmp', 'D! /tmp/.X11-unix').directory('/tmp');
  const report = await scanRoot(root, { rules: [tmpfilesMissing] });
  expect(report).toMatchObject({ findings: [], exempted: [{ path: '/tmp/.X11-unix' }] });
});

test('never shows the content of a file', async () => {
  const findings = await findingsOf(tmpfilesMissing, rootWith('f /etc/key 0600 - - - hunter2'));
  expect(findings).toHaveLength(1);
  expect(JSON.stringify(findings)).not.toContain('hunter2');
});
