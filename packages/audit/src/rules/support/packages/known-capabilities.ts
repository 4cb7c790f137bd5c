// Which capabilities matter most, and which ones distributions give to which programs.
import type { Bytes } from '@hierwatch/contracts';

/** Each of these lets a process become root, or read or change any file. */
const ROOT_EQUIVALENT =
  /^cap_(chown|dac_override|dac_read_search|fowner|setuid|setgid|setfcap|setpcap|mknod|sys_admin|sys_boot|sys_module|sys_ptrace|sys_rawio|mac_admin|mac_override|bpf)$/;
/** Administrators give these to services so that they need not run as root. They open up nobody else's data. */
const MINOR = /^cap_(net_bind_service|net_broadcast|ipc_lock|sys_nice|wake_alarm|block_suspend|lease)$/;

export function amountsToRoot(capability: string): boolean {
  return ROOT_EQUIVALENT.test(capability);
}

export function isMinor(capability: string): boolean {
  return MINOR.test(capability);
}

export interface KnownProgram {
  /** On Debian and Ubuntu. */
  packages: Bytes[];
  capabilities: string[];
}

/** By file name: its packages, and its capabilities without "cap_". dpkg does not record them. */
const KNOWN_PROGRAMS = new Map<Bytes, [packages: string, capabilities: string]>([
  ['arping', ['iputils-arping', 'net_raw']],
  ['clockdiff', ['iputils-clockdiff', 'net_raw sys_nice']],
  ['dumpcap', ['wireshark-common', 'net_raw net_admin']],
  ['fping', ['fping', 'net_raw']],
  ['gnome-keyring-daemon', ['gnome-keyring', 'ipc_lock']],
  ['gst-ptp-helper', ['libgstreamer1.0-0', 'net_bind_service net_admin sys_nice']],
  ['kwin_wayland', ['kwin-wayland', 'sys_nice sys_resource']],
  ['mtr-packet', ['mtr-tiny mtr', 'net_raw net_bind_service']],
  ['newgidmap', ['uidmap', 'setgid']],
  ['newuidmap', ['uidmap', 'setuid']],
  ['ping', ['iputils-ping inetutils-ping', 'net_raw']],
  ['pinger', ['squid squid-openssl', 'net_raw']],
  [
    'snap-confine',
    ['snapd', 'chown dac_override dac_read_search fowner setgid setuid sys_chroot sys_ptrace sys_admin sys_resource'],
  ],
  ['traceroute6.iputils', ['iputils-tracepath', 'net_raw']],
]);

export function knownProgram(name: Bytes): KnownProgram | undefined {
  const [packages, capabilities] = KNOWN_PROGRAMS.get(name) ?? [];
  if (!packages || !capabilities) return undefined;
  return { packages: packages.split(' '), capabilities: capabilities.split(' ').map((each) => `cap_${each}`) };
}

/**
 * The capabilities that an install script gives to a file. Scripts pass both through variables, so this does not follow
 * the shell: the script must call setcap and name the file, outside its comments, and then all that it names counts.
 */
export function capabilitiesSetByScript(script: Bytes, name: Bytes): string[] {
  const code = script.replace(/(^|[ \t])#.*/gm, '');
  const words = code.split(/[\s"'`;()=|&<>{}]+/);
  const callsSetcap = words.some((word) => /(^|\/)setcap$/.test(word));
  if (!callsSetcap || !words.some((word) => word.endsWith(`/${name}`))) return [];
  return [...new Set(code.toLowerCase().match(/\bcap_[a-z_]+/g))];
}
