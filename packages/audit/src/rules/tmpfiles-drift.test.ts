import { needs, scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { findingsOf, scanRoot } from '../../testing/index.ts';
import { tmpfilesDrift } from './tmpfiles-drift.ts';

function rootWith(...lines) {
  return scratchRoot()
    .file('/etc/passwd', 'app:x:500:500::/:/bin/sh\n')
    .file('/etc/group', 'staff:x:50:\n')
    .file('/usr/lib/tmpfiles.d/a.conf', lines.join('\n'));
}

test('reports each aspect by name, with commands that mend them', async (context) => {
  needs(context, 'root');
  const root = rootWith('d /srv/app 0750 app staff').directory('/srv/app', { mode: 0o2775 });
  const findings = await findingsOf(tmpfilesDrift, root);
  expect(findings.map(({ discriminator, observed, expected }) => [discriminator, observed, expected]).sort()).toEqual([
    ['group', 'group root', 'group staff'],
    ['mode', 'mode 2775', 'mode 0750'],
    ['owner', 'owner root', 'owner app'],
  ]);
  for (const { severity, message, fix } of findings) {
    expect(severity).toBe('medium');
    expect(message).toContain('The next boot will revert it.');
    root.shell(fix.command.replace('/srv/app', 'srv/app'));
  }
  expect(await findingsOf(tmpfilesDrift, root)).toEqual([]);
});

test('a mode that is only stricter is low', async () => {
  const root = rootWith('d /srv 0755').directory('/srv', { mode: 0o700 });
  expect(await findingsOf(tmpfilesDrift, root)).toMatchObject([{ path: '/srv', severity: 'low' }]);
});

test('a wrong type outlives a boot', async () => {
  const [finding] = await findingsOf(tmpfilesDrift, rootWith('d /srv').file('/srv'));
  expect(finding.message).toBe(
    'It is a regular file, but /usr/lib/tmpfiles.d/a.conf:1 asks for a directory. A boot will not revert it.',
  );
  expect(finding.fix.command).toBeUndefined();
});

test.for([
  ['in a user’s directory', 'f /srv/f 0600', 'chown 500 srv'],
  ['for a hard link', 'f /srv/f 0600', 'ln srv/f srv/g'],
  ['that sets setuid', 'f /srv/f 4755', ':'],
  ['for an ACL’s mask', 'a+ /srv/f - - - - u:app:rw', ':'],
])('offers no command %s', async ([, line, setup], context) => {
  needs(context, 'root');
  const root = rootWith(line).file('/srv/f');
  root.shell(setup);
  const findings = await findingsOf(tmpfilesDrift, root);
  expect(findings.filter(({ discriminator }) => discriminator !== 'acl')).toHaveLength(1);
  expect(findings.filter(({ fix }) => fix.command)).toEqual([]);
});

test('an administrator’s own resolv.conf is exempted', async () => {
  const root = rootWith('L! /etc/resolv.conf - - - - ../run/systemd/resolve/stub-resolv.conf').file('/etc/resolv.conf');
  const report = await scanRoot(root, { rules: [tmpfilesDrift] });
  expect(report).toMatchObject({ findings: [], exempted: [{ path: '/etc/resolv.conf', discriminator: 'type' }] });
});

test('an unread tmpfiles.d file blinds the rule everywhere, so that its findings do not pass for fixed', async () => {
  const report = await scanRoot(scratchRoot().fifo('/etc/tmpfiles.d/shop.conf'), { rules: [tmpfilesDrift] });
  expect(report.gaps).toMatchObject([
    { path: '/', rules: ['tmpfiles-drift'], message: expect.stringContaining('shop.conf') },
  ]);
});
