// A root that passes a benchmark's filesystem controls, and seeded ways to damage it.
import { lstatSync, rmSync } from 'node:fs';
import { scratchRoot } from '@hierwatch/linux/testing';
import { BENCHMARKS } from './openscap.ts';

const USERS = { root: 0, daemon: 1, syslog: 104, sssd: 110, al: 1000 };
const GROUPS = { root: 0, daemon: 1, adm: 4, shadow: 42, utmp: 43, crontab: 101, syslog: 104, ssh_keys: 997, al: 1000 };
const shellOf = (name) => (name === 'root' || name === 'al' ? '/bin/bash' : '/usr/sbin/nologin');
const homeOf = (name) => ({ root: '/root', al: '/home/al' })[name] ?? '/nonexistent';
const lines = (entries, line) => `${Object.entries(entries).map(line).join('\n')}\n`;
const ROOT_DOT_FILES = ['bash_logout', 'bash_profile', 'bashrc', 'cshrc', 'tcshrc'];

/** As [paths, mode, uid, gid]. A path that ends in a slash is a directory. */
function judgedPaths(kind: string) {
  const isRhel = kind === 'rhel' || kind === 'stig';
  const under = (top, names) => names.split(' ').map((name) => top + name);
  const audit = 'auditctl aureport ausearch autrace auditd augenrules audispd audisp-syslog audisp-remote rsyslogd';
  return [
    [under('/etc/', 'passwd passwd- group group- shells motd issue issue.net ssh/ssh_host_rsa_key.pub'), 0o644],
    [under('/etc/', 'shadow shadow- gshadow gshadow-'), ...(isRhel ? [0] : [0o640, 0, GROUPS.shadow])],
    [
      under('/etc/', 'crontab security/opasswd security/opasswd.old ssh/sshd_config ssh/sshd_config.d/50-redhat.conf'),
      0o600,
    ],
    [under('/etc/', 'cron.hourly/ cron.daily/ cron.weekly/ cron.monthly/ cron.d/ ssh/sshd_config.d/'), 0o700],
    [['/etc/cron.allow'], 0o640, 0, kind === 'ubuntu' ? GROUPS.crontab : 0],
    [isRhel ? ['/etc/at.allow'] : ['/etc/at.allow', '/etc/at.deny'], 0o640],
    [['/etc/ssh/ssh_host_rsa_key'], 0o600, 0, kind === 'rhel' ? GROUPS.ssh_keys : 0],
    [under('/etc/audit/', 'auditd.conf audit.rules rules.d/local.rules'), 0o600],
    [isRhel ? under('/boot/grub2/', 'grub.cfg user.cfg') : ['/boot/grub/grub.cfg'], 0o600],
    [under('/usr/sbin/', audit), 0o755],
    [under('/usr/', 'bin/tool local/bin/tool libexec/app/helper lib/app/ lib/app/libapp.so.1 lib64/libc.so'), 0o755],
    [['/var/log/'], 0o755],
    [['/var/log/audit/'], 0o700],
    [['/var/log/audit/audit.log', '/var/log/messages'], 0o600],
    [under('/var/log/', 'auth.log secure syslog kern.log app/app.log'), 0o640, 0, isRhel ? 0 : GROUPS.adm],
    [
      under(
        '/var/log/',
        'wtmp btmp.1 lastlog cloud-init.log apt/history.log gdm3/x.log sssd/sssd.log journal/a/system.journal',
      ),
      0o640,
    ],
    [['/home/al/'], 0o750, USERS.al, GROUPS.al],
    [under('/home/al/', '.bashrc .bash_history'), 0o600, USERS.al, GROUPS.al],
    [['/root/.bashrc'], 0o600],
    [['/srv/data/', '/srv/data/file'], 0o755],
  ].flatMap(([paths, mode, uid = 0, gid = 0]) => paths.map((path) => ({ path, mode, uid, gid })));
}

export function compliantRoot(kind: string, root = scratchRoot()) {
  const [id, version] = BENCHMARKS[kind].os;
  const contents = {
    '/etc/os-release': `ID=${id}\nVERSION_ID="${version}"\n`,
    '/etc/passwd': lines(USERS, ([name, id]) => `${name}:x:${id}:${id}::${homeOf(name)}:${shellOf(name)}`),
    '/etc/group': lines({ ...GROUPS, sssd: 110 }, ([name, id]) => `${name}:x:${id}:`),
    '/etc/shells': '/bin/bash\n',
    '/etc/audit/auditd.conf': 'log_file = /var/log/audit/audit.log\nlog_group = root\n',
    '/etc/rsyslog.conf': '*.info /var/log/messages\nauthpriv.* action(type="omfile" file="/var/log/secure")\n',
    '/etc/tmpfiles.d/rootfiles.conf': lines(
      ROOT_DOT_FILES,
      ([, name]) => `C /root/.${name} 600 root root - /usr/share/rootfiles/.${name}`,
    ),
    // OpenSCAP searches the filesystems that it finds here.
    '/proc/mounts': '/dev/sda1 / ext4 rw 0 0\n',
  };
  for (const [path, content] of Object.entries(contents)) root.file(path, content);
  for (const name of ROOT_DOT_FILES) root.file(`/usr/share/rootfiles/.${name}`);
  for (const name of ['bin', 'sbin', 'lib', 'lib64']) root.directory(`/usr/${name}`).symlink(`/${name}`, `usr/${name}`);
  for (const { path, ...attributes } of judgedPaths(kind)) {
    if (path.endsWith('/')) root.directory(path.slice(0, -1), attributes);
    else root.file(path, contents[path] ?? '', attributes);
  }
  return root;
}

const STRAYS =
  '/etc/cron.deny /etc/at.deny /etc/hosts.equiv /home/al/.forward /home/al/.netrc /home/al/.rhosts /root/.rhosts /srv/shosts.equiv /srv/data/.shosts';
const REMOVABLE = /allow$|motd|50-redhat|grub\.cfg|shadow-$|auditctl/;

/** `avoids` says whether a change is one on which the two tools differ on purpose. Returns what was done. */
export function damage(root, kind: string, random, avoids: (change) => boolean) {
  const share = random.pick([0.03, 0.1, 0.3]);
  const changes = judgedPaths(kind).flatMap(({ path, mode }) => {
    const bit = 1 << random.between(0, 11);
    const [uid, gid] = [USERS, GROUPS].map((ids) => random.pick([...Object.values(ids), 4242]));
    const choices = [{ mode: mode | bit }, { mode: mode | bit }, { mode: mode & ~bit }, { uid }, { gid }];
    const change = random.pick(REMOVABLE.test(path) ? [...choices, { remove: true }] : choices);
    return random.chance(share) ? { path: path.replace(/\/$/, ''), ...change } : [];
  });
  for (const path of STRAYS.split(' ')) if (random.chance(share / 2)) changes.push({ path, create: true });
  if (random.chance(share * 2)) changes.push({ path: '/srv/data', mode: random.pick([0o777, 0o1777]) });
  const done = changes.filter((change) => !avoids(change));
  for (const change of done) applyChange(root, change);
  return done;
}

export function applyChange(root, { path, remove, create, ...attributes }) {
  if (remove) rmSync(root.at(path), { recursive: true });
  else if (create)
    root.file(path, '', { mode: 0o600, ...(path.startsWith('/home/al/') && { uid: USERS.al, gid: GROUPS.al }) });
  // A change of owner must not clear a setuid bit.
  else root.set(path, { mode: lstatSync(root.at(path)).mode & 0o7777, ...attributes });
}
