// What to do about an entry that the hierarchy has no place for. It depends on what the entry is.
import { type Bytes, baseName, parentPath } from '@hierwatch/contracts';
import type { Stat } from '@hierwatch/linux';
import type { Facts } from '../../rule.ts';

const WAIVE = 'Leave it where it is, and waive the finding.';

const BY_PATH: [RegExp, Bytes][] = [
  [/^\/(?:nix|gnu)$/, `This is the store of Nix or Guix, whose programs have this path built in. ${WAIVE}`],
  [
    /^\/(?:u\d\d|oracle|oradata|hana|sapmnt|db2)$|^\/usr\/sap$/,
    `Oracle, SAP and Db2 prescribe such paths. If one of them uses it, moving it would break it. ${WAIVE}`,
  ],
  [
    /^\/usr\/local\/(?:go|cuda[-\d.]*|aws-cli|cargo|rustup|texlive|cpanel|nagios)$/,
    `The installer of this software puts it here, and its updates expect it here. ${WAIVE}`,
  ],
  [/^\/var\/(?:ossec|qmail|cfengine|cpanel)$/, `This software has the path built in. ${WAIVE}`],
];

function adviceForFile(name: Bytes, path: Bytes, { usage }: Facts): Bytes {
  if (/^\.?swap/.test(name) || usage.swapFiles().includes(path)) {
    return 'This looks like a swap file. Never move or delete one that swapon lists: waive the finding, or switch it off with swapoff and make a new one below /var.';
  }
  return /^core(?:\.\d+)?$/.test(name)
    ? 'This looks like a core dump, which can hold secrets. Delete it once nobody needs it for debugging.'
    : 'A stray file is often left by a command that ran in the wrong directory. Find out what wrote it, then move or delete it.';
}

/** `stat` is undefined for a mount that was left alone. */
export function relocationAdvice(path: Bytes, stat: Stat | undefined, facts: Facts): Bytes {
  const known = BY_PATH.find(([pattern]) => pattern.test(path))?.[1];
  if (known) return known;
  if (stat?.type === 'file') return adviceForFile(baseName(path), path, facts);
  if (stat?.type === 'symlink')
    return 'Something may depend on this link. Point that to the real path before you remove the link, or waive the finding.';
  if (!stat || facts.tree.mounts.at(path)) {
    return 'This is a mount point. Mount it below /srv, /var/lib or /mnt when its users can be changed too, or waive the finding.';
  }
  const owner = facts.ifSeen(() => facts.packages.ownerOf(path));
  if (owner !== undefined) return `The package ${owner} puts it here, and would put it back. ${WAIVE}`;
  const homes: Record<Bytes, Bytes> = {
    '/usr/local': 'Software that keeps everything in one directory belongs in /opt.',
    '/usr': 'Software that no package installs belongs in /opt or /usr/local.',
    '/var': "A program's state belongs in /var/lib, and served data in /srv.",
    '/': "Software belongs in /opt, served data in /srv, and a program's state in /var/lib.",
  };
  return `${homes[parentPath(path)] ?? homes['/']} Move it only with the settings that name it, or waive the finding.`;
}
