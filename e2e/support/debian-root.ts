import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { scratchRoot } from '@hierwatch/linux/testing';
import { REPOSITORY } from './processes.ts';

interface System {
  suite: string;
  packages: string;
}

const SMALL_SERVER: System = {
  suite: 'bookworm',
  packages: 'systemd,systemd-sysv,dbus,postfix,openssh-server,sudo,nginx,postgresql,curl',
};

export const LOADED_DEBIAN_13: System = {
  suite: 'trixie',
  packages: `systemd systemd-sysv dbus openssh-server sudo cron rsyslog logrotate postgresql mariadb-server redis-server
    memcached nginx apache2 haproxy varnish squid php-fpm postfix dovecot-imapd opendkim rspamd bind9 unbound dnsmasq
    docker.io containerd podman lxc prometheus prometheus-node-exporter snmpd collectd-core munin-node nagios-nrpe-server
    zabbix-agent monit fail2ban chrony auditd nfs-kernel-server samba vsftpd slapd mosquitto openvpn certbot at runit
    supervisor unattended-upgrades polkitd lvm2 rsync man-db iputils-ping mtr-tiny screen tmux fuse3 plocate`.replace(
    /\s+/g,
    ',',
  ),
};

const CACHE = join(REPOSITORY, 'node_modules/.cache/hierwatch');

/** This machine's own Debian sources, which may be a mirror. Without any, mmdebstrap uses its default. */
function debianSources() {
  const directory = '/etc/apt/sources.list.d';
  const files = [
    '/etc/apt/sources.list',
    ...(existsSync(directory) ? readdirSync(directory).map((name) => join(directory, name)) : []),
  ];
  return files.filter(
    (file) =>
      /\/(sources\.list|debian\.sources)$/.test(file) &&
      existsSync(file) &&
      /^[^#]*bookworm/m.test(readFileSync(file, 'utf8')),
  );
}

/** Bootstrapping takes minutes, so the archive is kept. The lock makes a second test wait for the first. */
function archive({ suite, packages }: System) {
  const file = join(CACHE, `debian-${createHash('sha256').update(packages).digest('hex').slice(0, 12)}.tar`);
  mkdirSync(CACHE, { recursive: true });
  const script = 'out=$1; shift; [ -e "$out" ] || { mmdebstrap "$@" > "$out.part" && mv "$out.part" "$out"; }';
  const options = ['--quiet', '--format=tar', '--variant=important', `--include=${packages}`];
  const sources = debianSources().map((source) => {
    const copy = join(CACHE, `${suite}-${process.pid}-${basename(source)}`);
    writeFileSync(copy, readFileSync(source, 'utf8').replaceAll('bookworm', suite));
    return copy;
  });
  execFileSync('flock', [`${file}.lock`, 'bash', '-c', script, 'bash', file, ...options, suite, '-', ...sources]);
  return file;
}

/** A fresh Debian server, with no Node.js in it. Needs root and mmdebstrap. */
export function debianRoot(root = scratchRoot(), system = SMALL_SERVER) {
  execFileSync('tar', [
    '--extract',
    '--numeric-owner',
    '--xattrs',
    '--xattrs-include=*',
    '--file',
    archive(system),
    '-C',
    root.path,
  ]);
  return root;
}
