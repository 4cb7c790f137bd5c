import { endianness, hostname, machine, release } from 'node:os';
import { type Bytes, toBytes } from '@hierwatch/contracts';
import { parseAssignments, readBootId, readMachineId, readOsRelease, type Tree } from '@hierwatch/linux';
import { Rejection, SKIPPED } from './rejection.ts';

const MAX_EXPANDED_BYTES = 4095;
const MAX_MACHINE_INFO_BYTES = 64 * 1024;

const FIXED: Record<string, Bytes> = {
  '%': '%',
  C: '/var/cache',
  D: '/usr/share',
  g: 'root',
  G: '0',
  h: '/root',
  L: '/var/log',
  S: '/var/lib',
  t: '/run',
  T: '/tmp',
  u: 'root',
  U: '0',
  V: '/var/tmp',
};
const OS_RELEASE_KEYS: Record<string, string> = {
  A: 'IMAGE_VERSION',
  B: 'BUILD_ID',
  M: 'IMAGE_ID',
  o: 'ID',
  w: 'VERSION_ID',
  W: 'VARIANT_ID',
};

function architecture(): Bytes {
  const name = machine();
  if (/^i[3-6]86$/.test(name)) return 'x86';
  if (name.startsWith('armv')) return 'arm';
  if (name.startsWith('ppc64')) return endianness() === 'LE' ? 'ppc64-le' : 'ppc64';
  return { x86_64: 'x86-64', aarch64: 'arm64' }[name] ?? name;
}

/** The system's specifiers. As with systemd's --root, those that describe the kernel come from the scanning host. */
export class Specifiers {
  constructor(
    private readonly tree: Tree,
    private readonly known: ReadonlySet<string>,
    private readonly own: Record<string, Bytes> = {},
    private readonly values = new Map<string, Bytes | undefined>(),
  ) {}

  /** The specifiers for --user. `own` overrides some letters. */
  with(own: Record<string, Bytes>): Specifiers {
    return new Specifiers(this.tree, this.known, own, this.values);
  }

  /** `place` names the field in a rejection. A secret field is never quoted, not even one letter of it. */
  expand(text: Bytes, place: string, isSecret = false): Bytes {
    const expanded = text.replace(/%([0-9A-Za-z%])/g, (specifier, letter: string) => {
      if (!this.known.has(letter)) {
        const named = isSecret ? '' : ` ${specifier}`;
        throw new Rejection(`The ${place} holds an unknown specifier${named}; a percent sign is written %%.`);
      }
      if (!this.values.has(letter)) this.values.set(letter, this.lookUp(letter));
      const value = this.own[letter] ?? this.values.get(letter);
      if (value === undefined) throw SKIPPED;
      return value;
    });
    if (expanded.length <= MAX_EXPANDED_BYTES) return expanded;
    throw new Rejection(`The ${place} is longer than ${MAX_EXPANDED_BYTES} bytes.`);
  }

  private lookUp(letter: string): Bytes | undefined {
    const key = OS_RELEASE_KEYS[letter];
    if (key) {
      const osRelease = readOsRelease(this.tree);
      return osRelease && (osRelease.get(key) ?? '');
    }
    switch (letter) {
      case 'a':
        return architecture();
      case 'b':
        return readBootId()?.replaceAll('-', '');
      case 'H':
        return toBytes(hostname());
      case 'l':
        return toBytes(hostname()).split('.')[0];
      case 'm':
        return readMachineId(this.tree);
      case 'q': {
        const machineInfo = this.tree.readFile('/etc/machine-info', MAX_MACHINE_INFO_BYTES) ?? '';
        return parseAssignments(machineInfo).get('PRETTY_HOSTNAME') || this.lookUp('l');
      }
      case 'v':
        return release();
      default:
        return FIXED[letter];
    }
  }
}
