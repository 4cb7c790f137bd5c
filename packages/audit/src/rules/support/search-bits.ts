// On a directory, read and write permission are of no use without search (x) permission.
const OWNER_READ_WRITE = 0o600;
const OWNER_SEARCH = 0o100;

/** Whether a mode that was meant for files, such as 0640, would lock the owner out of a directory. */
export function locksDirectory(mode: number): boolean {
  return (mode & OWNER_READ_WRITE) !== 0 && (mode & OWNER_SEARCH) === 0;
}

/** Gives search permission to the owner, and to each class that may read: 0640 becomes 0750. */
export function withSearch(mode: number): number {
  return mode | OWNER_SEARCH | ((mode & 0o044) >> 2);
}
