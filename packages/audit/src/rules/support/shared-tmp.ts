// The temporary directories that every user shares, and the mode and owner that they need.
import type { Bytes } from '@hierwatch/contracts';
import type { Line } from '@hierwatch/tmpfiles';
import type { Facts } from '../../rule.ts';
import { type Edits, renderLine } from './line-text.ts';

export const SHARED_MODE = 0o1777;
const SHARED_DIRECTORIES = ['/tmp', '/var/tmp', '/dev/shm'];
const READ_BY_OTHERS = 0o044;

/** An image has no /dev/shm of its own: it is mounted at boot. */
export function sharedDirectories({ tree }: Facts): Bytes[] {
  return SHARED_DIRECTORIES.filter((path) => tree.live || path !== '/dev/shm');
}

/** Whether a path without symlinks is one of them, or is where one of them leads. */
export function isSharedDirectory(path: Bytes, facts: Facts): boolean {
  return sharedDirectories(facts).some((shared) => facts.realPath(shared) === path);
}

/** True for 1777, and for modes such as 1733 that only keep users from listing the names. */
export function isUsableMode(mode: number): boolean {
  return (mode | READ_BY_OTHERS) === SHARED_MODE;
}

/** The fields that must change for a line to leave a shared directory as it should be. */
export function sharedDirectoryEdits({ mode, user }: Line): Edits {
  return {
    ...(mode && !isUsableMode(mode.bits) && { mode: '1777' }),
    ...(user && user.id !== 0 && { user: 'root', group: 'root' }),
  };
}

/** Whether a line gives a shared directory a wrong mode or owner. */
export function breaksSharedDirectory(line: Line): boolean {
  const isAboutOne = SHARED_DIRECTORIES.includes(line.path) && 'dDvqQez'.includes(line.type);
  return isAboutOne && Object.keys(sharedDirectoryEdits(line)).length > 0;
}

/** A line for advice. Whatever the advice is about, it must not repeat a wrong mode or owner for a shared directory. */
export function correctedLine(line: Line, edits: Edits = {}): Bytes {
  return renderLine(line, { ...edits, ...(breaksSharedDirectory(line) && sharedDirectoryEdits(line)) });
}
