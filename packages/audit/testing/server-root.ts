import { createHash } from 'node:crypto';
import { scratchRoot } from '@hierwatch/linux/testing';
import { runScript, scriptOf } from './fix-script.ts';
import { scanRoot } from './index.ts';

/** A small, healthy server with the people alice (1000) and bob (1001), and the service postgres (104). Needs root. */
export function serverRoot() {
  const root = scratchRoot()
    .file(
      '/etc/passwd',
      'root:x:0:0::/root:/bin/sh\npostgres:x:104:104::/var/lib/postgresql:/bin/sh\npolkitd:x:105:105::/:/bin/false\n' +
        'alice:x:1000:1000::/home/alice:/bin/sh\nbob:x:1001:1001::/home/bob:/bin/sh\n',
    )
    .file(
      '/etc/group',
      'root:x:0:\nshadow:x:42:\nssl-cert:x:103:postgres\npostgres:x:104:\nalice:x:1000:\nbob:x:1001:\ndev:x:2000:alice,bob\n',
    )
    .file('/etc/shadow', 'root:*:::::::\n', { mode: 0o640, gid: 42 })
    .file('/etc/sudoers', 'root ALL=(ALL) ALL\n', { mode: 0o440 })
    .file('/etc/ssh/ssh_host_ed25519_key', 'key', { mode: 0o600 })
    .file('/etc/ssh/ssh_host_ed25519_key.pub', 'public')
    .file('/etc/postgresql/main.conf', 'settings', { uid: 104, gid: 104 })
    .file('/var/lib/postgresql/data', 'rows', { mode: 0o600, uid: 104, gid: 104 })
    .file('/usr/bin/mawk', '', { mode: 0o755 })
    .symlink('/etc/alternatives/awk', '/usr/bin/mawk')
    .symlink('/usr/bin/awk', '/etc/alternatives/awk')
    .symlink('/bin', 'usr/bin')
    .symlink('/sbin', 'usr/sbin')
    .symlink('/lib', 'usr/lib')
    .file('/var/lib/dpkg/status', 'Package: mawk\nStatus: install ok installed\n')
    .file('/var/lib/dpkg/info/mawk.list', '/usr/bin/mawk\n');
  root.shell(`umask 022
    mkdir -p boot opt srv usr/{sbin,lib,share,local/bin} var/{cache,log} etc/{sudoers.d,cron.d,pam.d,systemd/system,profile.d} {root,home/alice,home/bob}/.ssh
    mkdir -m 1777 tmp var/tmp
    touch etc/{crontab,cron.d/job,pam.d/sudo} boot/vmlinuz {root,home/alice,home/bob}/{.bashrc,.ssh/authorized_keys}
    chmod 700 root {root,home/*}/.ssh
    chown -R 104:104 etc/postgresql var/lib/postgresql; chown -R 1000:1000 home/alice; chown -R 1001:1001 home/bob`);
  return root;
}

/** Records files as a Debian package, with the digests of their present content. */
export function debianPackage(root, name: string, files: Record<string, string>) {
  const md5 = (content: string) => createHash('md5').update(content).digest('hex');
  const entries = Object.entries(files);
  for (const [path, content] of entries) root.file(path, content, { mode: 0o755 });
  return root
    .file(`/var/lib/dpkg/info/${name}.list`, entries.map(([path]) => `${path}\n`).join(''))
    .file(
      `/var/lib/dpkg/info/${name}.md5sums`,
      entries.map(([path, content]) => `${md5(content)}  ${path.slice(1)}\n`).join(''),
    );
}

/** A root with one real rpm installed. `files` are lines of the spec's %files, each ending in a path. Needs rpmbuild. */
export function rpmRoot(...files: string[]) {
  const install = files.map((line) => {
    const path = `%{buildroot}${line.split(' ').at(-1)}`;
    return line.includes('%dir') ? `mkdir -p ${path}` : `mkdir -p $(dirname ${path}); echo content > ${path}`;
  });
  const spec = `Name: tool\nVersion: 1\nRelease: 1\nSummary: Tool\nLicense: MIT\nBuildArch: noarch\n%description\nTool\n%install\n${install.join('\n')}\n%files\n${files.join('\n')}\n`;
  const root = scratchRoot()
    .file('/etc/passwd', 'root:x:0:0::/root:/bin/sh\nalice:x:1000:1000::/home/alice:/bin/sh\n')
    .file('/etc/group', 'root:x:0:\nalice:x:1000:\n');
  scratchRoot()
    .file('/tool.spec', spec)
    .shell(`rpmbuild --quiet -bb -D "_topdir $PWD" -D "_tmppath $PWD" -D '__os_install_post %{nil}' tool.spec 2>&1
      rpm --root ${root.path} --dbpath /var/lib/rpm --install --nodeps --noplugins RPMS/noarch/*.rpm 2>&1`);
  return root;
}

/** Such as "config-writable high /etc". */
export const summaryOf = (findings) => findings.map(({ rule, severity, path }) => `${rule} ${severity} ${path}`);

export async function faultsIn(root, options = {}) {
  return (await scanRoot(root, options)).findings.filter(({ severity }) => severity !== 'low');
}

/** Runs the whole fix script with deletions, and returns what a second scan finds above low. */
export async function faultsAfterFixing(root) {
  runScript(scriptOf(root, (await scanRoot(root)).findings), '--delete');
  return summaryOf(await faultsIn(root));
}
