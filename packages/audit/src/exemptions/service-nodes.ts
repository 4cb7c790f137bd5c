// Sockets, FIFOs and devices that well-known services keep outside /run and /dev.
import type { Exemption } from './match.ts';

const TEMPORARY = ['/tmp', '/var/tmp'];
const HOMES = ['/root', '/home/*', '/var/home/*'];

function below(directories: string[], ...paths: string[]): string[] {
  return directories.flatMap((directory) => paths.map((path) => `${directory}/${path}`));
}

function sockets(reason: string, ...paths: string[]): Exemption {
  return { rule: 'socket-outside-run', type: 'socket', paths, reason };
}

function fifos(reason: string, ...paths: string[]): Exemption {
  return { rule: 'fifo-outside-run', type: 'fifo', paths, reason };
}

const POSTFIX = ['/var/spool/postfix', '/var/spool/postfix-*'];
const POSTFIX_REASON = 'Postfix’s daemons run chrooted in their queue directory, and meet there.';

const CHROOT_DEV = [
  '/var/spool/postfix/dev',
  '/var/named/chroot/dev',
  '/var/lib/named/dev',
  '/var/lib/unbound/dev',
  '/var/lib/haproxy/dev',
  '/var/lib/dhcp/dev',
  '/var/lib/ntp/dev',
];

/** Only those that give access to nothing. */
const HARMLESS_DEVICES = { null: '1:3', zero: '1:5', random: '1:8', urandom: '1:9' };

const INACCESSIBLE = ['/run/systemd/inaccessible', '/run/user/*/systemd/inaccessible', '/run/host/inaccessible'];
const INACCESSIBLE_REASON = 'systemd mounts this dummy node over devices that it hides from a service.';

export const SERVICE_NODE_EXEMPTIONS: Exemption[] = [
  sockets(POSTFIX_REASON, ...below(POSTFIX, 'private/*', 'public/*', 'var/run/**', 'opendkim/*', 'opendmarc/*')),
  fifos(POSTFIX_REASON, ...below(POSTFIX, 'public/*')),
  sockets('A chrooted service reaches the system log through this socket.', ...below(CHROOT_DEV, 'log')),
  sockets('The C library sends log messages to this fixed place.', '/dev/log'),
  fifos('Older programs look for init’s control pipe at this fixed place.', '/dev/initctl'),
  sockets(
    'X11 clients look for their servers at these fixed places.',
    '/tmp/.X11-unix/X*',
    '/tmp/.ICE-unix/*',
    '/tmp/.XIM-unix/*',
    '/tmp/.font-unix/*',
  ),
  sockets('OpenSSH puts an agent’s socket here.', '/tmp/ssh-*/agent.*', ...below(HOMES, '.ssh/agent/*')),
  sockets('tmux keeps its server’s socket here by default.', '/tmp/tmux-*/*'),
  sockets(
    'GnuPG puts its sockets in its home when the user has no runtime directory.',
    ...below([...below(HOMES, '.gnupg'), '/etc/pacman.d/gnupg'], 'S.*'),
  ),
  sockets(
    'The default place of the MySQL and MariaDB socket on several distributions.',
    '/var/lib/mysql/mysql.sock',
    '/var/lib/mysql/mysqlx.sock',
    '/tmp/mysql.sock',
    '/tmp/mysqlx.sock',
  ),
  sockets('PostgreSQL also listens here, for clients built with its default socket directory.', '/tmp/.s.PGSQL.*'),
  sockets(
    'The NSS and PAM modules of SSSD look for it at this fixed place.',
    '/var/lib/sss/pipes/*',
    '/var/lib/sss/pipes/private/*',
  ),
  sockets('The default place of gssproxy’s socket.', '/var/lib/gssproxy/default.sock'),
  sockets(
    'Samba’s processes meet here.',
    '/var/lib/samba/private/msg.sock/*',
    '/var/lib/samba/winbindd_privileged/pipe',
  ),
  sockets('The default place of the AgentX socket of Net-SNMP.', '/var/agentx/master'),
  sockets('The daemons of OSSEC and Wazuh run chrooted, and meet here.', '/var/ossec/queue/**'),
  sockets('The stock configuration of HAProxy puts its statistics socket in its jail.', '/var/lib/haproxy/stats'),
  sockets(
    'Dovecot’s authentication and delivery sockets, where Postfix’s jail can reach them.',
    ...below(POSTFIX, 'dovecot*/*'),
  ),
  sockets(
    'Mail filters listen here, where Postfix’s jail can reach them.',
    ...below(POSTFIX, 'clamav/*', 'spamass/*', 'postgrey/*', 'rspamd/*'),
  ),
  sockets('The default place of Rspamd’s control socket.', '/var/lib/rspamd/rspamd.sock'),
  sockets('The default place of MongoDB’s socket.', '/tmp/mongodb-*.sock'),
  sockets(
    'libvirt talks to each guest through these.',
    '/var/lib/libvirt/qemu/domain-*/*.sock',
    '/var/lib/libvirt/qemu/channel/**',
  ),
  sockets(
    'The packages of GitLab keep each service’s socket with its data.',
    '/var/opt/gitlab/*/*.socket',
    '/var/opt/gitlab/*/sockets/*',
    '/var/opt/gitlab/postgresql/.s.PGSQL.*',
  ),
  sockets('The SSM agent’s processes meet here.', '/var/lib/amazon/ssm/ipc/*'),
  sockets('A Java virtual machine listens here for its diagnostic tools.', '/tmp/.java_pid*'),
  fifos(
    'runit, daemontools and s6 control a service through these pipes in its directory.',
    ...below(['/**/supervise', '/var/lib/runit/supervise/*', '/var/lib/supervise/*'], 'ok', 'control'),
    '/**/.s6-svscan/control',
    '/**/event/ftrig1*',
  ),
  fifos(
    'Nagios and Icinga take commands through this pipe.',
    '/var/lib/nagios*/rw/nagios.cmd',
    '/usr/local/nagios/var/rw/nagios.cmd',
    '/var/spool/nagios/cmd/nagios.cmd',
    '/var/lib/icinga/rw/icinga.cmd',
  ),
  fifos(
    'The mail queue’s daemon is woken through this pipe.',
    '/var/spool/nullmailer/trigger',
    '/var/qmail/queue/lock/trigger',
    '/var/lib/qmail/queue/lock/trigger',
  ),
  sockets(
    'The .NET runtime opens a diagnostic socket for each process.',
    ...below(TEMPORARY, 'dotnet-diagnostic-*-socket'),
  ),
  fifos('The .NET runtime opens debugging pipes for each process.', ...below(TEMPORARY, 'clr-debug-pipe-*')),
  ...Object.entries(HARMLESS_DEVICES).map(
    ([name, device]): Exemption => ({
      rule: 'device-outside-dev',
      type: 'character-device',
      paths: below(CHROOT_DEV, name),
      devices: [device],
      reason: `A chrooted service needs its own /dev/${name}.`,
    }),
  ),
  {
    rule: 'device-outside-dev',
    type: 'block-device',
    paths: below(INACCESSIBLE, 'blk'),
    devices: ['0:0'],
    reason: INACCESSIBLE_REASON,
  },
];
