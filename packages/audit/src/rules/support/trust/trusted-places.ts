// The places from which root takes code or instructions. /usr/bin, /usr/lib and their like are left to
// system-path-writable. A service's own settings are not listed, unless the service starts as root and obeys them.
import { type Bytes, isAtOrBelow } from '@hierwatch/contracts';
import { PathMatcher } from '../../../engine/path-matcher.ts';
import { once } from '../../../once.ts';

export const STARTS_AS_ROOT = 'a service that starts as root';

/**
 * What root uses them for, and patterns. A relative one is in /etc. A match includes everything below it, but one that
 * ends in "/." stands for the directory alone.
 */
const TABLE: [purpose: Bytes, patterns: string][] = [
  [
    'accounts',
    `passwd passwd- shadow shadow- group group- gshadow gshadow- subuid subgid nsswitch.conf login.defs shells securetty
    adduser.conf deluser.conf shadow-maint skel userdb sysusers.d sssd krb5.conf krb5.conf.d nslcd.conf ldap.conf
    libuser.conf /var/lib/extrausers`,
  ],
  [
    'deciding who may become root',
    `sudoers sudoers.d sudo.conf sudo-ldap.conf doas.conf doas.d suauth polkit-1 dbus-1 /usr/share/polkit-1
    /usr/share/dbus-1 /var/lib/polkit-1/localauthority /usr/local/etc/sudoers* /run/sudo`,
  ],
  [
    'logins',
    'pam.conf pam.d security authselect update-motd.d hosts.equiv hosts.allow hosts.deny /usr/share/pam-configs',
  ],
  ['SSH', 'ssh dropbear'],
  [
    'starting services',
    `systemd init init.d inittab rc.d rc.local rc*.d default sysconfig conf.d sv service runit supervisor supervisord.conf
    supervisord.d inetd.conf xinetd.conf xinetd.d tmpfiles.d /run/systemd/system /run/systemd/transient
    /run/systemd/generator* /run/tmpfiles.d /var/lib/cloud/scripts cloud`,
  ],
  [
    'scheduled jobs',
    `crontab anacrontab cron.* incron.d logrotate.conf logrotate.d /var/spool/cron/root /var/spool/cron/crontabs/root
    /var/spool/cron/tabs/root /var/spool/cron/atjobs/.`,
  ],
  ['loading libraries', 'ld.so.* ld-musl-* ssl/openssl.cnf pki/tls/openssl.cnf gss python3* perl pip.conf'],
  [
    'its shell and editor',
    `profile profile.d profile.local environment environment.d bash.bashrc bash.bashrc.local bash.bash_logout bashrc
    bash_completion bash_completion.d inputrc zsh zshenv zshrc zprofile zlogin csh.* csh fish vim vimrc gitconfig
    alternatives/.`,
  ],
  [
    'installing packages',
    `apt dpkg debconf.conf ucf.conf needrestart etckeeper dnf yum yum.conf yum.repos.d rpm pki/rpm-gpg zypp pacman.conf
    pacman.d apk permissions permissions.* ca-certificates ca-certificates.conf ssl/certs/ca-certificates.crt
    pki/ca-trust /usr/local/share/ca-certificates /usr/share/keyrings /usr/share/debconf /usr/share/libalpm /var/lib/dpkg
    /var/lib/rpm /var/lib/pacman /var/lib/ucf /var/cache/debconf /var/lib/apt/lists/. /var/cache/apt/archives/.`,
  ],
  [
    'devices and the kernel',
    `udev modprobe.conf modprobe.d modules modules-load.d depmod.d dkms sysctl.conf sysctl.d binfmt.d acpi pm
    request-key.conf request-key.d apparmor.d selinux audit /run/udev/rules.d /run/sysctl.d /run/modprobe.d lvm
    /var/lib/dkms`,
  ],
  [
    'booting',
    `/boot /efi grub.d grub2*.cfg kernel initramfs-tools dracut.conf dracut.conf.d mkinitcpio.* fstab crypttab
    /usr/share/initramfs-tools`,
  ],
  [
    'mounts and the network',
    `hosts exports exports.d auto.master auto.master.d network netplan NetworkManager networkd-dispatcher dhcp/dhclient*
    ppp/ip* resolvconf wireguard nftables.conf ufw firewalld`,
  ],
  [
    STARTS_AS_ROOT,
    `nginx apache2 httpd/conf* php/*/fpm/*.conf php/*/fpm/pool.d php-fpm.* postfix/main.cf postfix/master.cf aliases
    dovecot/dovecot.conf dovecot/conf.d rsyslog.conf rsyslog.d syslog-ng fail2ban monit samba/smb.conf rsyncd.conf
    vsftpd.conf docker containerd containers kubernetes/manifests libvirt/hooks letsencrypt/cli.ini letsencrypt/renewal*
    smartd.conf smartmontools dnsmasq.conf dnsmasq.d snmp/snmpd.conf haproxy/haproxy.cfg munin/munin-node.conf
    munin/plugin-conf.d munin/plugins/. /var/lib/docker/. /var/lib/containerd/.`,
  ],
];

/** Whoever can connect to one of these can start a container as root. Their groups are meant to have that. */
const CONTROL_SOCKETS = `/run/docker.sock /run/containerd/containerd.sock /run/podman/podman.sock /run/crio/crio.sock`;

/** In a home: what lets someone log in as the user, and what runs as the user. */
const FOR_LOGIN = '.ssh/authorized_keys* .ssh/rc .ssh/config .ssh/environment .k5login .rhosts .shosts';
const FOR_SESSION = `.profile .bashrc .bash_profile .bash_login .bash_logout .bash_aliases .zshenv .zshrc .zprofile .zlogin
  .cshrc .tcshrc .login .pam_environment .forward .vimrc .gitconfig .config/systemd .config/fish`;
const FOR_ROOT = '.ssh bin .local/bin .vim .bashrc.d';

const words = (text: string): Bytes[] => text.trim().split(/\s+/);
/** No name holds a NUL byte, so the walk goes as far as such a pattern's directory, and no further. */
const absolute = (text: string): Bytes[] =>
  words(text).map((word) => (word.startsWith('/') ? word : `/etc/${word}`).replace(/\/\.$/, '/\0'));

export const systemPlaces = once(
  () =>
    PathMatcher.of([...TABLE.flatMap(([, patterns]) => absolute(patterns)), ...words(CONTROL_SOCKETS)]) as PathMatcher,
);
export const placesInHome = once(() => PathMatcher.of(words(`${FOR_LOGIN} ${FOR_SESSION}`)) as PathMatcher);
export const placesInRootsHome = once(
  () => PathMatcher.of(words(`${FOR_LOGIN} ${FOR_SESSION} ${FOR_ROOT}`)) as PathMatcher,
);

export function isControlSocket(path: Bytes): boolean {
  return words(CONTROL_SOCKETS).includes(path);
}

/** Undefined for a directory that only lies above trusted places of several kinds. */
export function purposeOf(path: Bytes): Bytes | undefined {
  if (isControlSocket(path)) return 'running containers';
  const holding = TABLE.find(([, patterns]) => PathMatcher.of(absolute(patterns))?.covering(path));
  const below = TABLE.filter(([, patterns]) => absolute(patterns).some((pattern) => isAtOrBelow(pattern, path)));
  return (holding ?? (below.length === 1 ? below[0] : undefined))?.[0];
}
