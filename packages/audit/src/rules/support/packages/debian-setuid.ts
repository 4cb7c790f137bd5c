// dpkg records no modes, so this table says what Debian and Ubuntu install setuid or setgid. It need not list what an
// install script sets through dpkg-statoverride, since dpkg does record that.
import { type Bytes, baseName } from '@hierwatch/contracts';
import { once } from '../../../once.ts';

export interface ShippedProgram {
  /** Where it usually is. Releases move programs, so a match goes by package and file name. */
  path: Bytes;
  packages: Bytes[];
  mode: number;
  /** Whose rights it runs with, for setuid and setgid. A group may have had several names over the releases. */
  user: Bytes;
  groups: Bytes[];
}

/** Path, packages, mode, owner:groups. */
const TABLE = `
/usr/bin/at at 6755 daemon:daemon
/usr/bin/bsd-write bsdmainutils 2755 root:tty
/usr/bin/bwrap bubblewrap 4755 root:root
/usr/bin/chage passwd 2755 root:shadow
/usr/bin/chfn passwd 4755 root:root
/usr/bin/chsh passwd 4755 root:root
/usr/bin/crontab cron,cronie 2755 root:crontab
/usr/bin/doas opendoas,doas 4755 root:root
/usr/bin/dotlock.mailutils mailutils 2755 root:root,mail
/usr/bin/dotlockfile liblockfile-bin 2755 root:mail
/usr/bin/expiry passwd 2755 root:shadow
/usr/bin/firejail firejail 4755 root:root
/usr/bin/fusermount fuse 4755 root:root
/usr/bin/fusermount-glusterfs glusterfs-client 4755 root:root
/usr/bin/fusermount3 fuse3 4755 root:root
/usr/bin/gpasswd passwd 4755 root:root
/usr/bin/incrontab incron 4755 root:root
/usr/bin/ksu krb5-user 4755 root:root
/usr/bin/lockfile procmail 2755 root:mail
/usr/bin/mail-lock lockfile-progs 2755 root:mail
/usr/bin/mail-touchlock lockfile-progs 2755 root:mail
/usr/bin/mail-unlock lockfile-progs 2755 root:mail
/usr/bin/mlocate mlocate 2755 root:mlocate
/usr/bin/mlock mlock 2755 root:mail
/usr/bin/mount mount 4755 root:root
/usr/bin/mtr-packet mtr,mtr-tiny 4755 root:root
/usr/bin/mutt_dotlock mutt 2755 root:mail
/usr/bin/newgidmap uidmap 4755 root:root
/usr/bin/newgrp login,util-linux,util-linux-extra 4755 root:root
/usr/bin/newuidmap uidmap 4755 root:root
/usr/bin/ntfs-3g ntfs-3g 4755 root:root
/usr/bin/passwd passwd 4755 root:root
/usr/bin/ping iputils-ping,inetutils-ping 4755 root:root
/usr/bin/ping6 iputils-ping,inetutils-ping 4755 root:root
/usr/bin/arping iputils-arping 4755 root:root
/usr/bin/fping fping 4755 root:root
/usr/bin/traceroute6.iputils iputils-tracepath 4755 root:root
/usr/bin/pkexec pkexec,policykit-1 4755 root:root
/usr/bin/plocate plocate 2755 root:plocate
/usr/bin/pmount pmount 4755 root:root
/usr/bin/procmail procmail 6755 root:mail
/usr/bin/pumount pmount 4755 root:root
/usr/bin/schroot schroot 4755 root:root
/usr/bin/screen screen 2755 root:utmp
/usr/bin/ssh-agent openssh-client 2755 root:_ssh,ssh
/usr/bin/su util-linux,login 4755 root:root
/usr/bin/sudo sudo,sudo-ldap 4755 root:root
/usr/bin/sudo.ws sudo 4755 root:root
/usr/bin/sudo-rs sudo-rs 4755 root:root
/usr/bin/su-rs sudo-rs 4755 root:root
/usr/lib/cargo/bin/su sudo-rs 4755 root:root
/usr/lib/cargo/bin/sudo sudo-rs 4755 root:root
/usr/bin/umount mount 4755 root:root
/usr/bin/vmware-user-suid-wrapper open-vm-tools,open-vm-tools-desktop 4755 root:root
/usr/bin/wall bsdutils 2755 root:tty
/usr/bin/write bsdextrautils 2755 root:tty
/usr/bin/write.ul bsdextrautils 2755 root:tty
/usr/lib/apache2/suexec-custom apache2-suexec-custom 4754 root:www-data
/usr/lib/apache2/suexec-pristine apache2-suexec-pristine 4754 root:www-data
/usr/lib/authbind/helper authbind 4755 root:root
/usr/lib/chromium/chrome-sandbox chromium-sandbox 4755 root:root
/usr/lib/cockpit/cockpit-session cockpit-ws 4750 root:cockpit-wsinstance
/usr/lib/dbus-1.0/dbus-daemon-launch-helper dbus 4754 root:messagebus
/usr/lib/eject/dmcrypt-get-device eject 4755 root:root
/usr/lib/mysql/plugin/auth_pam_tool_dir/auth_pam_tool mariadb-server,mariadb-server-10.5,mariadb-server-10.6 4755 root:root
/usr/lib/openssh/ssh-keysign openssh-client 4755 root:root
/usr/lib/polkit-1/polkit-agent-helper-1 polkitd,policykit-1,libpolkit-agent-1-0 4755 root:root
/usr/lib/snapd/snap-confine snapd 6755 root:root
/usr/lib/squid/pinger squid,squid-openssl 4755 root:root
/usr/lib/x86_64-linux-gnu/utempter/utempter libutempter0 2755 root:utmp
/usr/lib/xorg/Xorg.wrap xserver-xorg-legacy 6755 root:root
/usr/libexec/camel-lock-helper-1.2 evolution-data-server 2755 root:mail
/usr/libexec/lxc/lxc-user-nic liblxc-common,lxc,lxc-utils 4755 root:root
/usr/libexec/spice-client-glib-usb-acl-helper spice-client-glib-usb-acl-helper 4755 root:root
/usr/sbin/exim4 exim4-daemon-light,exim4-daemon-heavy 4755 root:root
/usr/sbin/mount.cifs cifs-utils 4755 root:root
/usr/sbin/mount.davfs davfs2 4755 root:root
/usr/sbin/mount.ecryptfs_private ecryptfs-utils 4755 root:root
/usr/sbin/mount.nfs nfs-common 4755 root:root
/usr/sbin/pam-tmpdir-helper libpam-tmpdir 4755 root:root
/usr/sbin/pam_extrausers_chkpwd libpam-modules-bin 2755 root:shadow
/usr/sbin/postdrop postfix 2555 root:postdrop
/usr/sbin/postqueue postfix 2555 root:postdrop
/usr/sbin/pppd ppp 4754 root:dip
/usr/sbin/sensible-mda sensible-mda 4755 root:root
/usr/sbin/unix_chkpwd libpam-modules-bin 2755 root:shadow`;

/** Base packages whose every setuid and setgid program is in the table, so that any other such bit was added. */
const FULLY_LISTED_PACKAGES = `apt bash bsdextrautils bsdutils coreutils cron dash debianutils diffutils dpkg e2fsprogs
  findutils gnu-coreutils grep gzip hostname iproute2 kmod libc-bin libc6 libpam-modules-bin login mount ncurses-bin
  openssh-client openssh-server passwd perl-base procps rust-coreutils sed sudo systemd tar udev util-linux`;

export const shippedPrograms = once((): ShippedProgram[] =>
  TABLE.trim()
    .split('\n')
    .map((line) => {
      const [path = '', packages = '', mode = '', user = '', groups = ''] = line.split(/[ :]/);
      return { path, packages: packages.split(','), mode: Number.parseInt(mode, 8), user, groups: groups.split(',') };
    }),
);

const byName = once(() => {
  const programs = new Map<Bytes, ShippedProgram[]>();
  for (const each of shippedPrograms())
    programs.set(baseName(each.path), [...(programs.get(baseName(each.path)) ?? []), each]);
  return programs;
});

export function shippedProgramsNamed(name: Bytes): ShippedProgram[] {
  return byName().get(name) ?? [];
}

export function isFullyListed(packageName: Bytes): boolean {
  return FULLY_LISTED_PACKAGES.split(/\s+/).includes(packageName);
}
