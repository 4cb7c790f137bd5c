// What running processes have in use, from /proc. Only names are compared until one matches, because a stat of an
// unrelated file on a dead network mount would hang.
import { readdirSync, readFileSync, readlinkSync, statSync } from 'node:fs';
import { type Bytes, baseName } from '@hierwatch/contracts';
import type { Stat } from './stat.ts';

/** Paths in /proc that may lead to an inode in use, by the inode's file name. */
export interface Candidates {
  byName: Map<Bytes, Bytes[]>;
  /** False if the caller lacks the privilege to look at other users' processes. */
  isComplete: boolean;
}

const CAP_SYS_PTRACE = 19n;

/** A security module may still hide a few processes. Those are hidden from fuser and lsof as well. */
function mayInspectAllProcesses(): boolean {
  const effective = /^CapEff:\s*(\w+)/m.exec(readFileSync('/proc/self/status', 'latin1'))?.[1] ?? '0';
  return ((BigInt(`0x${effective}`) >> CAP_SYS_PTRACE) & 1n) === 1n;
}

function forEachProcess(look: (directory: Bytes, add: (name: Bytes, path: Bytes) => void) => void): Candidates {
  const candidates: Candidates = { byName: new Map(), isComplete: true };
  const add = (name: Bytes, path: Bytes): void => {
    const paths = candidates.byName.get(name);
    if (paths) paths.push(path);
    else candidates.byName.set(name, [path]);
  };
  for (const id of readdirSync('/proc').filter((name) => /^\d+$/.test(name))) {
    try {
      look(`/proc/${id}`, add);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code !== 'ENOENT' && code !== 'ESRCH') candidates.isComplete = false;
    }
  }
  candidates.isComplete ||= mayInspectAllProcesses();
  return candidates;
}

/** What each of a process's descriptors leads to. It takes CAP_SYS_PTRACE, unless the process is the caller's own. */
function descriptorsOf(directory: Bytes): { path: Bytes; target: Bytes }[] {
  return readdirSync(`${directory}/fd`).flatMap((descriptor) => {
    const path = `${directory}/fd/${descriptor}`;
    try {
      return { path, target: readlinkSync(path, 'latin1') };
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
      return [];
    }
  });
}

export function readOpenFiles(): Candidates {
  return forEachProcess((directory, add) => {
    for (const { path, target } of descriptorsOf(directory)) if (target.startsWith('/')) add(baseName(target), path);
  });
}

/** The sockets that are bound in any namespace, each as seen from the root or working directory of its processes. */
export function readSocketsOfProcesses(): Candidates {
  const namesByNamespace = new Map<number, Map<Bytes, Bytes>>();
  const guessed = new Set<number>();
  return forEachProcess((directory, add) => {
    const namespace = statSync(`${directory}/net/unix`).ino;
    let names = namesByNamespace.get(namespace);
    if (!names) {
      const rows = readFileSync(`${directory}/net/unix`, 'latin1').matchAll(/^(?:\S+ +){6}(\d+) ([^@\n][^\n]*)/gm);
      names = new Map(Array.from(rows, ([, inode, name = '']) => [`socket:[${inode}]`, name]));
      namesByNamespace.set(namespace, names);
    }
    if (names.size === 0) return;
    let held: Bytes[];
    try {
      held = descriptorsOf(directory).flatMap(({ target }) => names.get(target) ?? []);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EACCES') throw error;
      // It may hold any socket of its namespace. Its root cannot be read either, so those names stay uncertain.
      held = guessed.has(namespace) ? [] : [...names.values()];
      guessed.add(namespace);
    }
    for (const name of held) add(baseName(name), `${directory}/${name.startsWith('/') ? 'root' : 'cwd/'}${name}`);
  });
}

/** Undefined if that cannot be told. */
export function isAmong({ byName, isComplete }: Candidates, name: Bytes, stat: Stat): boolean | undefined {
  let isCertain = isComplete;
  for (const path of byName.get(name) ?? []) {
    try {
      const { ino, dev } = statSync(Buffer.from(path, 'latin1'), { bigint: true });
      const device = `${(dev >> 8n) & 0xfffn}:${(dev & 0xffn) | ((dev >> 12n) & 0xfff00n)}`;
      if (ino === stat.inode && device === stat.filesystem) return true;
    } catch {
      // The process is closed to the caller, or has changed its root or directory since it bound the name.
      isCertain = false;
    }
  }
  return isCertain ? false : undefined;
}

/** The swap areas that are in use. */
export function readSwapAreas(): Bytes[] {
  try {
    const rows = readFileSync('/proc/swaps', 'latin1').matchAll(/^(\/\S*)\s+file\s/gm);
    return Array.from(rows, ([, path = '']) => path.replaceAll('\\040', ' '));
  } catch {
    return [];
  }
}
