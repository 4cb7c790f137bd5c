// The dev directory of a service's jail or of a nested root, where a few nodes belong.
import { type Bytes, baseName, parentPath } from '@hierwatch/contracts';
import type { Entry, Stat } from '@hierwatch/linux';
import type { Facts } from '../../rule.ts';

/** Character devices that give access to nothing but what the caller has already. */
const HARMLESS_DEVICES = new Map([
  ['null', '1:3'],
  ['zero', '1:5'],
  ['full', '1:7'],
  ['random', '1:8'],
  ['urandom', '1:9'],
  ['tty', '5:0'],
  ['ptmx', '5:2'],
]);

/** What debootstrap and packages' install scripts make besides: the number, and the widest mode. */
const MADE_BY_INSTALLERS = new Map<Bytes, [number: string, mode: number]>([
  ['/dev/console', ['5:1', 0o666]],
  ['/dev/fuse', ['10:229', 0o666]],
  ['/dev/net/tun', ['10:200', 0o666]],
  ['/dev/mapper/control', ['10:236', 0o600]],
]);

function onlyRootWrites(stat: Stat | undefined): boolean {
  return stat?.uid === 0 && !(stat.mode & 0o022);
}

/** Whether the entry lies in a directory named dev that, like the jail around it, only root can write to. */
export function isInJailDev({ directory }: Entry, { tree }: Facts): boolean {
  const isRoots = (path: Bytes): boolean => onlyRootWrites(tree.lstat(path)?.stat);
  return baseName(directory) === 'dev' && isRoots(directory) && isRoots(parentPath(directory));
}

/** The reason why a device node is legitimate where it is, if it is. */
export function jailDeviceExemption(entry: Entry, facts: Facts): Bytes | undefined {
  const { type, name, path, uid, mode, deviceMajor, deviceMinor } = entry;
  if (type !== 'character-device' || uid !== 0) return undefined;
  const number = `${deviceMajor}:${deviceMinor}`;
  if (HARMLESS_DEVICES.get(name) === number && isInJailDev(entry, facts)) {
    return `A jail that only root can change needs its own /dev/${name}, which gives access to nothing.`;
  }
  const [expected, widestMode = 0] = MADE_BY_INSTALLERS.get(path) ?? [];
  const isAsInstalled = facts.nestedAt !== undefined && expected === number && !(mode & ~widestMode);
  return isAsInstalled ? 'Installing a system makes this node in its own /dev.' : undefined;
}
