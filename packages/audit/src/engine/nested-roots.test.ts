import fs from 'node:fs';
import { needs, privateMounts, scratchRoot } from '@hierwatch/linux/testing';
import { afterAll, beforeEach, expect, test } from 'vitest';
import { scanRoot } from '../../testing/index.ts';
import { threadScripts } from '../../testing/thread-script.ts';
import { explain } from '../explain/explain.ts';

const scripts = threadScripts();
afterAll(scripts.remove);
beforeEach((context) => needs(context, 'root'));

const TOP = '/srv/chroot/bookworm';

/** A healthy system at `top`, with an account, a setuid program and a device that the outer one does not know. */
function system(root, top) {
  return root
    .file(`${top}/usr/lib/os-release`, 'ID=debian\n')
    .symlink(`${top}/etc/os-release`, '../usr/lib/os-release')
    .file(`${top}/etc/passwd`, 'root:x:0:0::/root:/bin/sh\ndb:x:777:777::/var/lib/db:/bin/false\n')
    .file(`${top}/etc/group`, 'root:x:0:\ndb:x:777:\n')
    .file(`${top}/var/lib/dpkg/status`, 'Package: util-linux\nStatus: install ok installed\n')
    .file(`${top}/var/lib/dpkg/info/util-linux.list`, '/usr/bin/su\n')
    .file(`${top}/var/lib/dpkg/info/util-linux.md5sums`, 'd41d8cd98f00b204e9800998ecf8427e  usr/bin/su\n')
    .file(`${top}/usr/bin/su`, '', { mode: 0o4755 })
    .directory(`${top}/var/lib/db`, { uid: 777, gid: 777 })
    .directory(`${top}/tmp`, { mode: 0o1777 })
    .device(`${top}/dev/null`, 'c', 1, 3, { mode: 0o666 });
}

function host() {
  return system(scratchRoot(), '')
    .file('/etc/passwd', 'root:x:0:0::/root:/bin/sh\nal:x:1000:1000::/home/al:/bin/sh\n')
    .file('/etc/group', 'root:x:0:\nal:x:1000:\n')
    .directory('/home/al', { uid: 1000, gid: 1000 });
}

async function foundBelow(top, root, options = {}) {
  const { findings, complete } = await scanRoot(root, options);
  expect(complete).toBe(true);
  return findings.filter(({ path }) => path.startsWith(top));
}

const brief = (findings) => findings.map(({ rule, severity, path }) => `${rule} ${severity} ${path}`).sort();

test.each([TOP, '/home/al/chroot', '/var/tmp/build'])('a healthy root of root’s at %s is quiet', async (top) => {
  expect(await foundBelow(top, system(host(), top))).toEqual([]);
});

test('real faults in it are found, by its own layout, with commands that reach them', async () => {
  const root = system(host(), TOP)
    .file(`${TOP}/usr/bin/shell`, '', { mode: 0o4755 })
    .file(`${TOP}/etc/motd`, '', { mode: 0o666 })
    .file(`${TOP}/var/lib/orphan`, '', { uid: 4242 })
    .device(`${TOP}/opt/null`, 'c', 1, 3)
    .device(`${TOP}/dev/sda`, 'b', 8, 0);
  const findings = await foundBelow(TOP, root);
  expect(brief(findings)).toEqual([
    `device-outside-dev high ${TOP}/dev/sda`,
    `device-outside-dev high ${TOP}/opt/null`,
    `unowned-file medium ${TOP}/var/lib/orphan`,
    `unpackaged-setuid high ${TOP}/usr/bin/shell`,
    `world-writable-file high ${TOP}/etc/motd`,
  ]);
  const open = findings.find(({ rule }) => rule === 'world-writable-file');
  expect(open.message).toContain(`nested root ${TOP}`);
  expect(open.fix.command).toContain(`${root.path}${TOP}/etc/motd`);
});

test('explain agrees with the scan', async () => {
  const root = system(host(), TOP).file(`${TOP}/etc/motd`, '', { mode: 0o666 });
  const findingsAt = async (path) =>
    (await explain({ root: root.path, spellings: [TOP + path], systemdVersion: 252 })).findings;
  expect(await findingsAt('/usr/bin/su')).toEqual([]);
  expect(brief(await findingsAt('/etc/motd'))).toEqual([`world-writable-file high ${TOP}/etc/motd`]);
});

test.each([
  ['owns its top', 'chown 1000 .'],
  ['can write to its top', 'chmod g+w .'],
  ['owns what marks it as a system', 'chown -R 1000 usr/lib'],
  ['has linked the marker to the host’s', 'rm -r usr/lib; ln -s ../../../../usr/lib usr/lib'],
])('a user who %s cannot vouch for a setuid file', async (_how, script) => {
  const root = system(host(), TOP);
  root.shell(`cd .${TOP}; ${script}`);
  expect(brief(await foundBelow(TOP, root))).toContain(`unpackaged-setuid high ${TOP}/usr/bin/su`);
});

test('an image that a user unpacked is one finding a rule, which names a file of root’s first', async () => {
  const top = '/home/al/image';
  const root = system(host(), top);
  root.shell(
    `cd .${top}; rm dev/null; touch usr/bin/p{1..18}; mkdir -m1777 var/tmp; chown -R 1000:1000 .; chmod u+s usr/bin/*`,
  );
  const before = await foundBelow(top, root);
  expect(before.map(({ rule, path, details }) => [rule, path, details.count])).toEqual([
    ['sticky-dir-outside-tmp', top, 2],
    ['unpackaged-setuid', top, 19],
  ]);
  expect(before[1].fix.remedy).toBeUndefined();

  const after = (await foundBelow(top, root.file(`${top}/usr/bin/zsh`, '', { mode: 0o4755 })))[1];
  expect(after).toMatchObject({ severity: 'high', message: expect.stringContaining(`${top}/usr/bin/zsh`) });
  expect(after.discriminator).not.toBe(before[1].discriminator);
});

test('a mount inside a nested root belongs to that root', async (context) => {
  const root = system(host(), TOP);
  privateMounts(context)(root, `${TOP}/tmp`, '-t', 'tmpfs', 'none');
  expect(await foundBelow(TOP, root)).toEqual([]);
});

test('many roots, one inside another too, give the same report on several threads, and leave nothing open', async () => {
  const root = host();
  const tops = [...'abcdefg'].flatMap((name) => [`/srv/${name}`, `/srv/${name}/srv/inner`]);
  for (const top of tops) system(root, top).file(`${top}/etc/motd`, '', { mode: 0o666 });
  const threads = { count: 3, entryPoint: scripts.entryPoint(), eager: true };
  const shared = await foundBelow('/srv', root, { threads });
  const descriptors = fs.readdirSync('/proc/self/fd').length;
  expect(await foundBelow('/srv', root)).toEqual(shared);
  expect(fs.readdirSync('/proc/self/fd')).toHaveLength(descriptors);
  expect(brief(shared)).toEqual(tops.map((top) => `world-writable-file high ${top}/etc/motd`).sort());
});
