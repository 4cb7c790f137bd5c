import { needs } from '@hierwatch/linux/testing';
import { beforeEach, expect, test } from 'vitest';
import { accessOf, runScript, scriptOf } from '../../testing/fix-script.ts';
import { findingsOf, pathsFoundBy } from '../../testing/index.ts';
import { rpmRoot, serverRoot, summaryOf } from '../../testing/server-root.ts';
import { packageDrift as rule } from './package-drift.ts';

beforeEach((context) => needs(context, 'root', 'rpm', 'rpmbuild'));

const files = (attributes: string, ...names: string[]) => names.map((name) => `${attributes} /usr/share/t/${name}`);

test('rpm: only what is looser than packaged counts, and the fix restores it', async () => {
  const root = rpmRoot(
    ...files('%attr(640,root,root)', 'same', 'wider', 'stricter', 'owner', 'group', 'declared'),
    ...files('%ghost %attr(600,root,root)', 'ghost'),
    ...files('%verify(not mode) %attr(600,root,root)', 'open'),
    ...files('%dir %attr(750,root,root)', 'directory'),
  );
  expect(await findingsOf(rule, root)).toEqual([]);
  root.file('/etc/tmpfiles.d/t.conf', 'z /usr/share/t/declared 0644\n').shell(`cd usr/share/t; touch ghost
    chmod 644 wider ghost open declared; chmod 400 stricter; chown 1000 owner; chgrp 1000 group; chmod 755 directory`);
  const findings = await findingsOf(rule, root);
  expect(summaryOf(findings)).toEqual(
    ['directory', 'group', 'owner', 'wider'].map((name) => `package-drift medium /usr/share/t/${name}`),
  );
  expect(findings.at(-1)).toMatchObject({
    observed: 'mode 0644, owner root:root',
    expected: 'mode 0640, owner root:root, or stricter',
  });

  runScript(scriptOf(root, findings));
  expect(await findingsOf(rule, root)).toEqual([]);
  expect(accessOf(root, '/usr/share/t/stricter')).toBe('400 0:0');
});

test('dpkg: a statoverride is the record', async () => {
  const root = serverRoot().file('/var/lib/dpkg/statoverride', 'root ssl-cert 710 /etc/ssl/private\n');
  expect(await pathsFoundBy(rule, root.directory('/etc/ssl/private', { mode: 0o700 }))).toEqual([]);
  expect(await pathsFoundBy(rule, root.set('/etc/ssl/private', { mode: 0o755, gid: 103 }))).toEqual([
    '/etc/ssl/private',
  ]);
});
