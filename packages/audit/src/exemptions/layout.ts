import type { Bytes, NodeType } from '@hierwatch/contracts';
import type { Exemption } from './match.ts';

function rowsOf(rule: string, rows: [type: NodeType, paths: Bytes[], reason: string][]): Exemption[] {
  return rows.map(([type, paths, reason]) => ({ rule, paths, type, reason }));
}

const IN_EVERY_PROFILE: Exemption[] = [
  ...rowsOf('unknown-directory', [
    ['directory', ['/**/lost+found'], 'fsck puts what it recovers here, at the top of each ext filesystem.'],
    ['file', ['/**/aquota.user', '/**/aquota.group'], 'Quota records lie at the top of their filesystem.'],
    ['file', ['/var/.updated'], 'systemd notes here that /var is up to date with /usr.'],
    ['file', ['/vmlinuz*', '/vmlinux*', '/initrd.img*'], 'The FHS lets the kernel lie in / as well as in /boot.'],
    ['symlink', ['/vmlinuz*', '/vmlinux*', '/initrd.img*'], 'Debian links to the newest kernels from /.'],
  ]),
  ...rowsOf('file-in-dev', [
    ['file', ['/dev/MAKEDEV', '/dev/MAKEDEV.local'], 'The FHS puts this script for making device nodes here.'],
    ['file', ['/dev/.udev/**', '/dev/.initramfs/**', '/dev/.mdadm/**'], 'Early boot tools keep their state here.'],
    ['file', ['/dev/.blkid.tab', '/dev/.blkid.tab.old'], 'Older versions of blkid keep their cache here.'],
    ['file', ['/dev/termination-log', '/dev/.lxc-boot-id'], 'The container manager puts this file here.'],
  ]),
  ...rowsOf('misplaced-runtime-file', [
    ['file', ['/etc/.pwd.lock'], 'The C library locks the account files through this fixed path.'],
    [
      'file',
      ['/usr/lib/sysimage/**/*.lock', '/usr/share/rpm/.*.lock', '/etc/pacman.d/gnupg/*.lock'],
      'The package manager keeps this lock beside its database.',
    ],
    [
      'file',
      ['/usr/lib/sysimage/**/*.sqlite', '/usr/share/rpm/rpmdb.sqlite'],
      'The package manager keeps its database with the software that it describes.',
    ],
    ['file', ['/etc/.java/.systemPrefs/.system.lock'], 'Java keeps this lock beside its system preferences.'],
    ['file', ['/etc/letsencrypt/.certbot.lock'], 'Certbot locks its configuration directory with this file.'],
    [
      'file',
      ['/etc/logrotate.d/*', '/etc/apparmor.d/**'],
      'This is configuration that is named after the file which it governs.',
    ],
    [
      'file',
      ['/usr/src/**', '/usr/local/src/**', '/usr/**/gems/**/mkmf.log', '/**/.git/**'],
      'This belongs to a source tree or its build, and to no running service.',
    ],
  ]),
];

const DISTRIBUTION_ADDITIONS: Exemption[] = rowsOf('unknown-directory', [
  ['directory', ['/snap', '/var/snap'], 'snapd mounts snaps and keeps their data here.'],
  ['symlink', ['/snap'], 'Classic snaps need this link where snapd mounts them elsewhere.'],
  ['directory', ['/var/www'], 'Distributions’ web servers serve from here.'],
  ['directory', ['/cdrom', '/var/metrics'], 'Ubuntu’s installer and crash reporter make these.'],
  ['directory', ['/*.usr-is-merged'], 'Debian and Ubuntu mark the move to a merged /usr with this.'],
  [
    'directory',
    ['/afs', '/var/adm', '/var/db', '/var/empty', '/var/ftp', '/var/gopher', '/var/kerberos', '/var/nis'],
    'Part of the base layout of RHEL, SUSE or Arch.',
  ],
  ['directory', ['/usr/local/libexec'], 'The local counterpart of /usr/libexec, which RHEL and Debian ship.'],
  ['directory', ['/var/named', '/var/agentx'], 'Distributions’ BIND and Net-SNMP packages keep their data here.'],
  ['directory', ['/misc', '/net'], 'The stock configuration of autofs mounts here.'],
  ['directory', ['/selinux', '/usr/etc', '/usr/X11R6'], 'Part of the base layout of SUSE.'],
  ['directory', ['/.snapshots'], 'Snapper keeps snapshots of the root filesystem here.'],
  ['directory', ['/usr/*-linux', '/usr/*-linux-*'], 'Compilers and binutils keep the tools for one target here.'],
  [
    'directory',
    ['/sysroot', '/var/home', '/var/roothome', '/var/usrlocal', '/var/srv', '/var/mnt'],
    'Part of the layout of an OSTree system.',
  ],
  ['symlink', ['/ostree'], 'Part of the layout of an OSTree system.'],
  ['file', ['/swapfile', '/swap.img'], 'Installers put the swap file here.'],
  ['file', ['/.autorelabel'], 'This asks SELinux to relabel at the next boot.'],
  ['file', ['/.dockerenv'], 'Docker marks a container with this file.'],
]);

export const LAYOUT_EXEMPTIONS: Exemption[] = [
  ...IN_EVERY_PROFILE,
  ...DISTRIBUTION_ADDITIONS.map((exemption): Exemption => ({ ...exemption, profiles: ['default', 'hardened'] })),
];
