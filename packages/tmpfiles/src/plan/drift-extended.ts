// Drift in what an inode carries beyond its stat: ACLs, extended attributes and file attributes.
import { isAtOrBelow } from '@hierwatch/contracts';
import { supportsXattr, UnseenError } from '@hierwatch/linux';
import type { Line } from '../line.ts';
import { type Acl, aclOfMode, aclText, NO_ACL, wholeAcl } from './acl.ts';
import { type Difference, type Drift, isVendorLine } from './drift-types.ts';
import { Inode, type Origin } from './inode.ts';
import { find } from './resolve.ts';
import { attributeLetters } from './set-attributes.ts';
import { isTrusted, type TreeViews } from './tree-views.ts';
import type { Node } from './virtual-tree.ts';

type Mismatch = Difference & { line: Line; onlyStricter: boolean; isMendedIn(afterBoot: Inode): boolean };

const JOURNALS = ['/var/log/journal', '/run/log/journal'];
const JOURNAL_ACL =
  'The journal only lacks read access for administrators, as it does when unpacked from an image or created since the last boot.';
const IMMUTABLE_OR_APPEND_ONLY = 0x30;
/** How ext4 stores a file, which is not the administrator's choice. */
const EXTENTS = 0x80000;

export function holdsAcls({ tree, path }: Origin): boolean {
  return supportsXattr(tree, path, 'system.posix_acl_access');
}

/** A user or group without an entry gets the access of a group entry or of `other`. */
function grantsNoMore(observed: Acl, expected: Acl): boolean {
  const fallback = (acl: Acl, key: string): number =>
    (acl.get('other:') ?? 0) | (key.startsWith('user:') ? (acl.get('group:') ?? 0) : 0);
  return [...observed.keys(), ...expected.keys()].every((key) => {
    const granted = observed.get(key) ?? fallback(observed, key);
    return key === 'mask:' || (granted & ~(expected.get(key) ?? expected.get('other:') ?? 0)) === 0;
  });
}

function accessAcl(disk: Inode, wanted: Inode, line: Line): Mismatch[] {
  // The mode has a finding of its own. Bits that the mask cuts off, such as an inherited x, grant nothing.
  const mask = ((disk.mode | wanted.mode) >> 3) & 7;
  const effective = ({ accessAcl: extra, mode }: Inode): Acl => {
    const entries = extra.size > 0 ? extra : new Map([['group:', (mode >> 3) & 7]]);
    return new Map([...[...entries].map(([key, bits]) => [key, bits & mask] as const), ['other:', wanted.mode & 7]]);
  };
  const goal = aclText(effective(wanted));
  if (disk.accessAcl.size + wanted.accessAcl.size === 0 || aclText(effective(disk)) === goal) return [];
  const shown = ({ accessAcl: extra, mode }: Inode): Acl => (extra.size > 0 ? wholeAcl(extra, mode) : NO_ACL);
  return [
    {
      aspect: 'acl',
      observed: shown(disk),
      expected: shown(wanted),
      line,
      onlyStricter: grantsNoMore(effective(disk), effective(wanted)),
      isMendedIn: (afterBoot) => aclText(effective(afterBoot)) === goal,
    },
  ];
}

function defaultAcl(disk: Inode, wanted: Inode, line: Line): Mismatch[] {
  const [observed, expected] = [disk.defaultAcl, wanted.defaultAcl];
  const isMendedIn = (inode: Inode): boolean => aclText(inode.defaultAcl) === aclText(expected);
  if (isMendedIn(disk)) return [];
  // Without a default ACL, new files are as open as their creator's umask, which is taken to be the usual 022.
  const onlyStricter = grantsNoMore(observed.size > 0 ? observed : aclOfMode(0o755), expected);
  return [{ aspect: 'default-acl', observed, expected, line, onlyStricter, isMendedIn }];
}

function xattrs(disk: Inode, wanted: Inode, { tree, path }: Origin, line: Line): Mismatch[] {
  return [...(wanted.newXattrs ?? [])].flatMap(([name, value]): Mismatch[] => {
    const onDisk = disk.xattr(name);
    if (value === undefined || value === onDisk || !supportsXattr(tree, path, name)) return [];
    if (name.startsWith('trusted.') && process.geteuid?.() !== 0) {
      throw new UnseenError(path, 'permission-denied', `Only root can see the extended attribute ${name}.`);
    }
    const observed = onDisk === undefined ? 'absent' : 'different';
    const isMendedIn = (afterBoot: Inode): boolean => afterBoot.xattr(name) === value;
    return [{ aspect: 'xattr', name, observed, expected: 'declared', line, onlyStricter: false, isMendedIn }];
  });
}

function attributes(disk: Inode, wanted: Inode, line: Line): Mismatch[] {
  const bitsOf = (inode: Inode): number => (inode.attributes ?? 0) & ~EXTENTS;
  const [observed, expected] = [bitsOf(disk), bitsOf(wanted)];
  if (observed === expected) return [];
  return [
    {
      aspect: 'attributes',
      observed: attributeLetters(observed),
      expected: attributeLetters(expected),
      line,
      onlyStricter: ((observed ^ expected) & ~(observed & IMMUTABLE_OR_APPEND_ONLY)) === 0,
      isMendedIn: (afterBoot) => bitsOf(afterBoot) === expected,
    },
  ];
}

function mismatchesOf(wanted: Inode, origin: Origin): Mismatch[] {
  const disk = Inode.fromDisk(origin);
  const { acl: aclLine, xattrs: xattrLine, attributes: attributeLine } = wanted.causes ?? {};
  const found: Mismatch[] = [];
  if (aclLine && holdsAcls(origin))
    found.push(...accessAcl(disk, wanted, aclLine), ...defaultAcl(disk, wanted, aclLine));
  if (xattrLine) found.push(...xattrs(disk, wanted, origin, xattrLine));
  if (attributeLine) found.push(...attributes(disk, wanted, attributeLine));
  return found;
}

export function extendedDrift(views: TreeViews, { path, inode, parent }: Node): Drift[] {
  const { origin } = inode;
  if (!origin) return [];
  return mismatchesOf(inode, origin).map(({ isMendedIn, ...mismatch }) => {
    const { aspect, line, onlyStricter } = mismatch;
    const afterBoot = find(views.real.tree, path, { follow: false })?.inode;
    const revertsAtBoot = afterBoot !== undefined && isMendedIn(afterBoot);
    const isJournalAcl = aspect.endsWith('acl') && JOURNALS.some((journal) => isAtOrBelow(path, journal));
    return {
      ...mismatch,
      path,
      stat: origin.stat,
      revertsAtBoot,
      blockedBy: revertsAtBoot ? undefined : views.failureOf(line, path),
      inTrustedDirectory: isTrusted(parent),
      ...(isJournalAcl && onlyStricter && isVendorLine(line) && { exemption: JOURNAL_ACL }),
    };
  });
}
