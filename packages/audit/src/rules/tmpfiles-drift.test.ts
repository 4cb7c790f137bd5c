import fs from 'node:fs';
import { needs, scratchRoot } from '@hierwatch/linux/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findingsOf, scanRoot } from '../../testing/index.ts';
import { tmpfilesDrift } from './tmpfiles-drift.ts';

function rootWith(...lines) {
  return scratchRoot()
    .file('/etc/passwd', 'app:x:500:500::/:/bin/sh\n')
    .file('/etc/group', 'staff:x:50:\n')
    .file('/usr/lib/tmpfiles.d/a.conf', lines.join('\n'));
}

const modeOf = (root, path) => root.shell(`stat -c %a .${path}`).trim();

/** Runs each printed command on the scratch root. */
function mend(root, findings) {
  for (const { path, fix } of findings) {
    if (fix.command)
      root.shell(fix.command.includes(root.path) ? fix.command : fix.command.replaceAll(path, `.${path}`));
  }
}

test('reports each aspect by name, with commands that take access away', async (context) => {
  needs(context, 'root');
  const root = rootWith('d /srv/app 0750 root root').directory('/srv/app', { mode: 0o2775, uid: 500, gid: 50 });
  const findings = await findingsOf(tmpfilesDrift, root);
  expect(findings.map(({ discriminator, observed, expected }) => [discriminator, observed, expected]).sort()).toEqual([
    ['group', 'group staff', 'group root'],
    ['mode', 'mode 2775', 'mode 0750'],
    ['owner', 'owner app', 'owner root'],
  ]);
  for (const { severity, message } of findings) {
    expect(severity).toBe('medium');
    expect(message).toContain('The next boot will revert it.');
  }
  mend(root, findings);
  expect(await findingsOf(tmpfilesDrift, root)).toEqual([]);
});

test('giving a path to an account is advice only, and so is a mode that would shut that account out meanwhile', async (context) => {
  needs(context, 'root');
  const findings = await findingsOf(tmpfilesDrift, rootWith('d /srv/app 0750 app staff').directory('/srv/app'));
  expect(findings.map(({ fix }) => fix.remedy)).toEqual([undefined, undefined, undefined]);
  expect(findings.find(({ discriminator }) => discriminator === 'owner').fix.advice).toContain('widens access');
});

test.each([0o700, 0o751])('a stricter mode %o that the next boot will widen is low, with advice only', async (mode) => {
  const findings = await findingsOf(tmpfilesDrift, rootWith('d /srv 0755').directory('/srv', { mode }));
  expect(findings).toMatchObject([
    { path: '/srv', severity: 'low', fix: { advice: expect.stringContaining('widen') } },
  ]);
  expect(findings[0].fix.remedy).toBeUndefined();
});

test('a stricter mode that no boot widens is exempted, unless it locks the owner out', async (context) => {
  needs(context, 'root');
  // systemd refuses to step from a user's directory into one of root's.
  const root = rootWith('d /srv/app/own/d 0755')
    .directory('/srv/app', { uid: 500 })
    .directory('/srv/app/own/d', { mode: 0o700 });
  expect(await scanRoot(root, { rules: [tmpfilesDrift] })).toMatchObject({
    findings: [],
    exempted: [{ path: '/srv/app/own/d', reason: expect.stringContaining('only stricter') }],
  });
  expect(await findingsOf(tmpfilesDrift, root.set('/srv/app/own/d', { mode: 0o500 }))).toMatchObject([
    { severity: 'low' },
  ]);
});

test.for([
  ['d /srv/a 0750', 0o707, '700'],
  ['d /srv/a 1770', 0o777, '1770'],
  ['d /srv/a 0750', 0o1777, '1750'],
  ['Z /srv/a 0640', 0o777, '750'],
] as const)('"%s" only narrows a directory of mode %o, to %s', async ([line, mode, narrowed], context) => {
  needs(context, 'root');
  const root = rootWith(line).directory('/srv/a', { mode });
  mend(root, await findingsOf(tmpfilesDrift, root));
  expect(modeOf(root, '/srv/a')).toBe(narrowed);
});

test("no remedy adds a permission, or takes search permission from a directory's owner", async (context) => {
  needs(context, 'root');
  const modes = fc.sample(fc.tuple(fc.nat(0o3777), fc.nat(0o3777)), { seed: 1, numRuns: 60 });
  const root = rootWith(...modes.map(([declared], index) => `d /srv/${index} ${declared.toString(8)}`));
  for (const [index, [, mode]] of modes.entries()) root.directory(`/srv/${index}`, { mode, uid: 500 });
  const findings = await findingsOf(tmpfilesDrift, root);
  expect(findings.filter(({ fix }) => fix.command).length).toBeGreaterThan(10);
  mend(root, findings);
  for (const [index, [, before]] of modes.entries()) {
    const after = fs.statSync(root.at(`/srv/${index}`)).mode & 0o7777;
    expect([after & ~before & ~0o1000, before & ~after & 0o1100]).toEqual([0, 0]);
  }
});

test('a directory that only lacks the lock that its line asks for is exempted', async () => {
  const root = rootWith('Z /srv/a 0640').directory('/srv/a', { mode: 0o750 }).file('/srv/a/log');
  expect(await scanRoot(root, { rules: [tmpfilesDrift] })).toMatchObject({
    findings: [{ path: '/srv/a/log' }],
    exempted: [{ path: '/srv/a' }],
  });
});

test('a directory with files that the next boot will replace is high', async () => {
  const root = rootWith('L+ /srv/a - - - - b').directory('/srv/a');
  expect(await findingsOf(tmpfilesDrift, root)).toMatchObject([{ severity: 'medium' }]);
  expect(await findingsOf(tmpfilesDrift, root.file('/srv/a/data'))).toMatchObject([{ severity: 'high' }]);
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
