import { needs } from '@hierwatch/linux/testing';
import { beforeEach, expect, test } from 'vitest';
import { accessOf } from '../../testing/fix-script.ts';
import { findingsOf, pathsFoundBy } from '../../testing/index.ts';
import { faultsAfterFixing, faultsIn, serverRoot, summaryOf } from '../../testing/server-root.ts';
import { secretReadable as rule } from './secret-readable.ts';

beforeEach((context) => needs(context, 'root', 'setfacl'));

/** `put PATH [options of install]` makes a file that is not empty. */
function after(script: string) {
  const root = serverRoot();
  root.shell(`umask 022; put() { echo secret | install -D -m 644 "\${@:2}" /dev/stdin "$1"; }; ${script}`);
  return root;
}

test.each([
  ['chmod 644 etc/shadow', '/etc/shadow'],
  ['chgrp 2000 etc/shadow', '/etc/shadow'],
  ['chgrp 104 etc/shadow', '/etc/shadow'],
  ['setfacl -m u:1000:r etc/shadow', '/etc/shadow'],
  ['put etc/shadow-', '/etc/shadow-'],
  ['put etc/shadow.before-upgrade', '/etc/shadow.before-upgrade'],
  ['put var/backups/gshadow.bak', '/var/backups/gshadow.bak'],
  ['put tmp/shadow.20260101', '/tmp/shadow.20260101'],
  ['put srv/backup/etc/shadow', '/srv/backup/etc/shadow'],
  ['chmod 644 etc/ssh/ssh_host_ed25519_key', '/etc/ssh/ssh_host_ed25519_key'],
  ['put opt/ssh_host_rsa_key.old', '/opt/ssh_host_rsa_key.old'],
  ['put srv/key; echo HostKey /srv/key > etc/ssh/sshd_config', '/srv/key'],
  ['chmod 755 home/bob/.ssh; put home/bob/.ssh/id_ed25519 -o 1001', '/home/bob/.ssh/id_ed25519'],
  ['put home/bob/.pgpass -o 1001', '/home/bob/.pgpass'],
  ['put srv/deploy/id_rsa -o 104', '/srv/deploy/id_rsa'],
  ['chmod 755 root; put root/.my.cnf', '/root/.my.cnf'],
  ['put etc/ssl/private/site.key', '/etc/ssl/private/site.key'],
  ['put etc/krb5.keytab -m 600 -o 1000', '/etc/krb5.keytab'],
  ['put srv/real.key; mkdir -p etc/ssl/private; ln -s /srv/real.key etc/ssl/private/site.key', '/srv/real.key'],
  ['truncate -s 2M swapfile', '/swapfile'],
  ['put srv/pages; echo "/srv/pages none swap sw 0 0" > etc/fstab', '/srv/pages'],
  ['put srv/luks; echo "data /dev/sda2 /srv/luks luks" > etc/crypttab', '/srv/luks'],
  ['chmod 755 root root/.ssh; put root/.ssh/id_rsa -m 640 -g 104', '/root/.ssh/id_rsa'],
  ['chmod 755 root root/.ssh; put root/.ssh/deploy; put root/.ssh/deploy.pub', '/root/.ssh/deploy'],
  ['put etc/nginx/ssl/site.key; put etc/nginx/ssl/site.crt', '/etc/nginx/ssl/site.key'],
  ['put srv/login; echo "//nas/a /mnt cifs ro,credentials=/srv/login 0 0" > etc/fstab', '/srv/login'],
  ['put etc/.shadow.swp', '/etc/.shadow.swp'],
  ['put usr/local/backup/shadow.bak.1', '/usr/local/backup/shadow.bak.1'],
  ['touch swapfile1', '/swapfile1'],
  ['mkdir etc/.git', '/etc/.git'],
  ['mkdir dev; mknod -m 666 dev/sda b 8 0', '/dev/sda'],
])('after %s, the one fault is %s, and the fix script mends it', async (script, path) => {
  const root = after(script);
  expect(summaryOf(await faultsIn(root))).toEqual([`secret-readable high ${path}`]);
  expect(await faultsAfterFixing(root)).toEqual([]);
});

test.each([
  'chmod 000 etc/shadow; chgrp 0 etc/shadow',
  'put etc/ssl/private/site.key; chgrp 103 etc/ssl/private; chmod 710 etc/ssl/private',
  'put etc/ssl/private/site.key -m 640 -g 103; put etc/ssl/private/site.crt',
  'put etc/krb5.keytab -m 600 -o 104',
  'put home/bob/.ssh/id_rsa -m 600 -o 1001; put home/bob/.ssh/id_rsa.pub; put home/bob/.ssh/known_hosts',
  'put root/.my.cnf',
  'put srv/site/shadow.png; put srv/site/shadow.js; put home/bob/shadow -o 1001; put etc/pam.d/shadow; put etc/shadowsocks.json',
  'put srv/app/node_modules/ssh2/test/id_rsa; put usr/share/doc/x/shadow',
  'mkdir etc/security; touch etc/security/opasswd etc/ipsec.secrets',
  'put opt/app/man/man5/shadow.5.gz; put srv/icons/shadow-1',
  'mkdir dev; mknod -m 660 dev/sda b 8 0; mknod -m 666 dev/null c 1 3',
  'ln -s /etc/passwd home/bob/.netrc; chown -h 1001 home/bob/.netrc',
])('%s is no finding', async (script) => {
  expect(await pathsFoundBy(rule, after(script))).toEqual([]);
});

test('an open key behind a closed directory is low', async () => {
  expect(await findingsOf(rule, after('put root/.ssh/id_rsa'))).toMatchObject([
    { path: '/root/.ssh/id_rsa', severity: 'low', message: expect.stringContaining('/root is closed') },
  ]);
});

test('the fix keeps the group shadow, which programs need, and a person in it is a finding', async () => {
  const root = after('cp -p etc/shadow etc/shadow-; chmod 644 etc/shadow; sed -i s/^shadow:x:42:/\\&bob/ etc/group');
  expect(await faultsAfterFixing(root)).toEqual(['secret-readable high /etc/shadow']);
  expect(accessOf(root, '/etc/shadow')).toBe('640 0:42');
  expect(await findingsOf(rule, root)).toMatchObject([{ message: expect.stringContaining('which includes bob') }]);
});
