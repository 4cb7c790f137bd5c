// File capabilities, as the kernel stores them (capabilities(7)) and as packages write them (cap_from_text(3)).
import type { Bytes } from '@hierwatch/contracts';
import { type Entry, EntryCursor } from '../entry.ts';
import { readXattr } from '../inode-attributes.ts';
import type { Tree } from '../tree.ts';

/** Names such as "cap_net_raw", in the kernel's order. */
export interface CapabilitySets {
  /** Given to whoever runs the file. */
  permitted: string[];
  /** Given only to a process that already has them in its own inheritable set. */
  inheritable: string[];
}

export interface FileCapabilities extends CapabilitySets {
  /** Whether they are switched on from the start. A program can also switch on a permitted one by itself. */
  effective: boolean;
  /** They apply only in user namespaces whose root is this uid, so 0 means everywhere. */
  rootUid: number;
}

/** By bit number. */
const NAMES = `chown dac_override dac_read_search fowner fsetid kill setgid setuid setpcap linux_immutable
  net_bind_service net_broadcast net_admin net_raw ipc_lock ipc_owner sys_module sys_rawio sys_chroot sys_ptrace
  sys_pacct sys_admin sys_boot sys_nice sys_resource sys_time sys_tty_config mknod lease audit_write audit_control
  setfcap mac_override mac_admin syslog wake_alarm block_suspend audit_read perfmon bpf checkpoint_restore`
  .split(/\s+/)
  .map((name) => `cap_${name}`);

const ATTRIBUTE = 'security.capability';
const SIZE_BY_REVISION: Record<number, number> = { 1: 12, 2: 20, 3: 24 };

/** Decodes `struct vfs_ns_cap_data`. Undefined for a value that the kernel would refuse, which grants nothing. */
export function decodeCapabilities(value: Bytes): FileCapabilities | undefined {
  const bytes = Buffer.from(value, 'latin1');
  if (bytes.length !== SIZE_BY_REVISION[bytes[3] ?? 0]) return undefined;
  const word = (index: number): number => (4 * index < bytes.length ? bytes.readUInt32LE(4 * index) : 0);
  const names = (low: number, high: number): string[] =>
    NAMES.filter((_name, bit) => ((bit < 32 ? low >>> bit : high >>> (bit - 32)) & 1) === 1);
  return {
    permitted: names(word(1), word(3)),
    inheritable: names(word(2), word(4)),
    effective: (word(0) & 1) === 1,
    rootUid: word(5),
  };
}

/** Reads text such as "cap_net_raw,cap_net_admin=ep" or "= cap_net_raw+p". Unknown names are left out. */
export function parseCapabilities(text: Bytes): CapabilitySets {
  const sets = { p: new Set<string>(), i: new Set<string>() };
  for (const clause of text.toLowerCase().split(/\s+/)) {
    const [list = '', ...actions] = clause.replace(/[=+-]/g, ' $&').split(' ');
    const names = list === '' || list === 'all' ? NAMES : list.split(',').map((name) => NAMES[Number(name)] ?? name);
    for (const action of actions) {
      for (const [flag, set] of Object.entries(sets)) {
        const isNamed = action.includes(flag);
        if (isNamed && action[0] !== '-') for (const name of names) set.add(name);
        else if (isNamed || action[0] === '=') for (const name of names) set.delete(name);
      }
    }
  }
  return { permitted: NAMES.filter((name) => sets.p.has(name)), inheritable: NAMES.filter((name) => sets.i.has(name)) };
}

/** Undefined if the file has none. For the entry that the walker is on, it takes one system call. Throws UnseenError. */
export function readCapabilities(tree: Tree, entry: Entry): FileCapabilities | undefined {
  const value = entry instanceof EntryCursor ? entry.readSmallXattr(ATTRIBUTE) : readXattr(tree, entry.path, ATTRIBUTE);
  return value === undefined ? undefined : decodeCapabilities(value);
}
