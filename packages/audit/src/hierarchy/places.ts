import type { Bytes, Profile } from '@hierwatch/contracts';

/** What a specification says of a place. file-hierarchy(7) demands nothing, so there it is what systemd relies on. */
export type PlaceStatus = 'required' | 'known';

export interface Place {
  /** Absolute, or starting with `~` for a place in each user's home. */
  path: Bytes;
  purpose: string;
  references: string[];
  fhs: PlaceStatus | undefined;
  systemd: PlaceStatus | undefined;
}

const REQUIRED = 'required';
const KNOWN = 'known';
const NONE = undefined;

type Row = [
  path: Bytes,
  fhs: PlaceStatus | undefined,
  section: string,
  systemd: PlaceStatus | undefined,
  purpose: string,
];

// biome-ignore format: one place a line
const SYSTEM_ROWS: Row[] = [
  ['/', KNOWN, '3.1', KNOWN, 'The top of the hierarchy. Software should add nothing directly to it.'],
  ['/bin', REQUIRED, '3.4', KNOWN, 'Basic commands; a link to /usr/bin where /usr is merged.'],
  ['/boot', REQUIRED, '3.5', KNOWN, 'Kernels, initial RAM disks and what the boot loader reads.'],
  ['/dev', REQUIRED, '3.6', REQUIRED, 'Device nodes, kept by the kernel and udev.'],
  ['/dev/shm', NONE, '', KNOWN, 'Shared memory segments. Any user may write here, and it is empty after a boot.'],
  ['/efi', NONE, '', KNOWN, 'The EFI system partition, where it is not mounted at /boot.'],
  ['/etc', REQUIRED, '3.7', REQUIRED, 'Configuration of this host.'],
  ['/etc/opt', REQUIRED, '3.7.4', NONE, 'Configuration of the software in /opt.'],
  ['/home', KNOWN, '3.8', KNOWN, 'Home directories of ordinary users.'],
  ['/lib', REQUIRED, '3.9', KNOWN, 'Basic libraries and kernel modules; a link to /usr/lib where /usr is merged.'],
  ['/lib32', KNOWN, '3.10', NONE, 'Basic 32-bit libraries.'],
  ['/lib64', KNOWN, '3.10', KNOWN, 'Basic 64-bit libraries and the dynamic loader; a link where /usr is merged.'],
  ['/libx32', KNOWN, '3.10', NONE, 'Basic libraries for the x32 ABI.'],
  ['/media', REQUIRED, '3.11', NONE, 'Mount points of removable media.'],
  ['/mnt', REQUIRED, '3.12', NONE, 'A mount point for the administrator to use for a while.'],
  ['/opt', REQUIRED, '3.13', NONE, 'Add-on software, each product in a tree of its own.'],
  ['/proc', KNOWN, '6.1.5', REQUIRED, 'The kernel’s view of processes and of itself.'],
  ['/proc/sys', NONE, '', KNOWN, 'Kernel settings, as sysctl shows them.'],
  ['/root', KNOWN, '3.14', KNOWN, 'The home of root, kept apart from /home so that it is there without that mount.'],
  ['/run', REQUIRED, '3.15', REQUIRED, 'Sockets, PID files and other state of running programs, gone after a boot.'],
  ['/run/log', NONE, '', KNOWN, 'Logs that last until the next boot.'],
  ['/run/user', NONE, '', KNOWN, 'A private runtime directory for each user who is logged in.'],
  ['/sbin', REQUIRED, '3.16', KNOWN, 'Basic commands for administration; a link where /usr is merged.'],
  ['/srv', REQUIRED, '3.17', KNOWN, 'Data that this host serves, laid out as the administrator likes.'],
  ['/sys', KNOWN, '6.1.7', REQUIRED, 'The kernel’s view of devices and drivers.'],
  ['/sys/fs/cgroup', NONE, '', KNOWN, 'The tree of control groups.'],
  ['/tmp', REQUIRED, '3.18', REQUIRED, 'Small temporary files of any user, which a boot or cleanup may remove.'],
  ['/usr', REQUIRED, '4.1', REQUIRED, 'The installed operating system, which changes only when software is installed.'],
  ['/usr/bin', REQUIRED, '4.4', REQUIRED, 'Commands on the search path.'],
  ['/usr/games', KNOWN, '4.3', NONE, 'Commands of games.'],
  ['/usr/include', KNOWN, '4.5', KNOWN, 'C and C++ headers.'],
  ['/usr/lib', REQUIRED, '4.6', REQUIRED, 'Libraries, and programs and data that packages keep for their own use.'],
  ['/usr/lib32', KNOWN, '4.8', NONE, '32-bit libraries.'],
  ['/usr/lib64', KNOWN, '4.8', KNOWN, '64-bit libraries.'],
  ['/usr/libexec', KNOWN, '4.7', NONE, 'Programs that other programs start, and people do not.'],
  ['/usr/libx32', KNOWN, '4.8', NONE, 'Libraries for the x32 ABI.'],
  ['/usr/local', REQUIRED, '4.9', NONE, 'Software that the administrator installed, which system updates leave alone.'],
  ['/usr/local/bin', REQUIRED, '4.9.2', NONE, 'Locally installed commands.'],
  ['/usr/local/etc', REQUIRED, '4.9.2', NONE, 'Configuration of locally installed software.'],
  ['/usr/local/games', REQUIRED, '4.9.2', NONE, 'Locally installed games.'],
  ['/usr/local/include', REQUIRED, '4.9.2', NONE, 'Locally installed headers.'],
  ['/usr/local/lib', REQUIRED, '4.9.2', NONE, 'Locally installed libraries.'],
  ['/usr/local/lib32', KNOWN, '4.9.3', NONE, 'Locally installed 32-bit libraries.'],
  ['/usr/local/lib64', KNOWN, '4.9.3', NONE, 'Locally installed 64-bit libraries.'],
  ['/usr/local/libx32', KNOWN, '4.9.3', NONE, 'Locally installed libraries for the x32 ABI.'],
  ['/usr/local/man', REQUIRED, '4.9.2', NONE, 'Locally installed manual pages.'],
  ['/usr/local/sbin', REQUIRED, '4.9.2', NONE, 'Locally installed commands for administration.'],
  ['/usr/local/share', REQUIRED, '4.9.2', NONE, 'Locally installed data that suits any architecture.'],
  ['/usr/local/src', REQUIRED, '4.9.2', NONE, 'Source code of locally installed software.'],
  ['/usr/sbin', REQUIRED, '4.10', KNOWN, 'Commands for administration; on some systems a link to /usr/bin.'],
  ['/usr/share', REQUIRED, '4.11', REQUIRED, 'Packages’ read-only data that suits any architecture.'],
  ['/usr/share/doc', KNOWN, '4.11.3', KNOWN, 'Documentation of packages.'],
  ['/usr/share/factory', NONE, '', KNOWN, 'The vendor’s pristine copies of files for /etc and /var.'],
  ['/usr/share/man', REQUIRED, '4.11.6', NONE, 'Manual pages.'],
  ['/usr/share/misc', REQUIRED, '4.11.7', NONE, 'Data files too few to need a directory of their own.'],
  ['/usr/spool', KNOWN, '4.3', NONE, 'A link to /var/spool, for old programs.'],
  ['/usr/src', KNOWN, '4.12', NONE, 'Source code to consult, such as the kernel’s headers.'],
  ['/usr/tmp', KNOWN, '4.3', NONE, 'A link to /var/tmp, for old programs.'],
  ['/var', REQUIRED, '5.1', REQUIRED, 'Data that changes as the system runs, and outlasts a boot.'],
  ['/var/account', KNOWN, '5.4', NONE, 'Records of process accounting.'],
  ['/var/backups', KNOWN, '5.2', NONE, 'A reserved name. Debian keeps copies of its package state here.'],
  ['/var/cache', REQUIRED, '5.5', REQUIRED, 'Data that programs can make again, so that deleting it costs only time.'],
  ['/var/crash', KNOWN, '5.6', NONE, 'Dumps from crashes.'],
  ['/var/cron', KNOWN, '5.2', NONE, 'A name reserved for its historical use.'],
  ['/var/games', KNOWN, '5.7', NONE, 'Scores and other changing data of games.'],
  ['/var/lib', REQUIRED, '5.8', REQUIRED, 'Lasting state of programs, such as databases.'],
  ['/var/lib/misc', REQUIRED, '5.8.2', NONE, 'State files too few to need a directory of their own.'],
  ['/var/local', REQUIRED, '5.2', NONE, 'Changing data of the software in /usr/local.'],
  ['/var/lock', REQUIRED, '5.9', NONE, 'Locks on shared devices; usually a link to /run/lock.'],
  ['/var/log', REQUIRED, '5.10', REQUIRED, 'Logs that outlast a boot.'],
  ['/var/mail', KNOWN, '5.11', NONE, 'Users’ mailboxes.'],
  ['/var/msgs', KNOWN, '5.2', NONE, 'A name reserved for its historical use.'],
  ['/var/opt', REQUIRED, '5.12', NONE, 'Changing data of the software in /opt.'],
  ['/var/preserve', KNOWN, '5.2', NONE, 'A name reserved for its historical use.'],
  ['/var/run', REQUIRED, '5.13', KNOWN, 'The old name of /run, and now a link to it.'],
  ['/var/spool', REQUIRED, '5.14', KNOWN, 'Queues of work that waits, such as mail and print jobs.'],
  ['/var/tmp', REQUIRED, '5.15', REQUIRED, 'Larger temporary files of any user, which outlast a boot but not cleanup.'],
  ['/var/yp', KNOWN, '5.16', NONE, 'Databases of NIS.'],
];

// biome-ignore format: one place a line
const USER_ROWS: Row[] = [
  ['~', KNOWN, '3.8', KNOWN, 'A user’s own files.'],
  ['~/.cache', NONE, '', KNOWN, 'Data that a user’s programs can make again (XDG_CACHE_HOME).'],
  ['~/.config', NONE, '', KNOWN, 'Settings of a user’s programs (XDG_CONFIG_HOME).'],
  ['~/.local/bin', NONE, '', KNOWN, 'Commands that a user installed.'],
  ['~/.local/lib', NONE, '', KNOWN, 'Libraries and private files of the software that a user installed.'],
  ['~/.local/share', NONE, '', KNOWN, 'Data of a user’s programs (XDG_DATA_HOME).'],
  ['~/.local/state', NONE, '', NONE, 'History, logs and other state of a user’s programs (XDG_STATE_HOME).'],
];

export const XDG_REFERENCE = 'XDG Base Directory Specification';

function toPlace([path, fhs, section, systemd, purpose]: Row): Place {
  const references = [
    fhs && `FHS 3.0, ${section}`,
    systemd && 'file-hierarchy(7)',
    purpose.includes('XDG_') ? XDG_REFERENCE : undefined,
  ];
  return { path, purpose, references: references.filter((each) => each !== undefined), fhs, systemd };
}

/** A parent comes before what is in it. */
export const SYSTEM_PLACES: readonly Place[] = SYSTEM_ROWS.map(toPlace);
export const USER_PLACES: readonly Place[] = USER_ROWS.map(toPlace);

const byPath = new Map([...SYSTEM_PLACES, ...USER_PLACES].map((place) => [place.path, place]));

export function placeAt(path: Bytes): Place | undefined {
  return byPath.get(path);
}

/** The default and hardened profiles accept what either specification allows, so they require only what both do. */
export function statusIn(profile: Profile, place: Place): PlaceStatus | undefined {
  if (profile === 'fhs' || profile === 'systemd') return place[profile];
  if (place.fhs === REQUIRED && place.systemd === REQUIRED) return REQUIRED;
  return place.fhs || place.systemd ? KNOWN : undefined;
}
