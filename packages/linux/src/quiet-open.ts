// Opening things so that nothing on disk changes.
import { constants } from 'node:os';
import type { Bytes } from '@hierwatch/contracts';
import { AT_FDCWD, O_DIRECTORY, O_NOATIME, O_NOCTTY, O_NOFOLLOW, O_NONBLOCK, O_RDONLY } from './abi.ts';
import { openat } from './syscalls.ts';

/** O_NOATIME is for the owner and for root. Anyone else reads as any program does, which may move the atime. */
function openWithoutAtime(directory: number, name: Bytes, flags: number): number {
  const descriptor = openat(directory, name, flags | O_NOATIME);
  return descriptor === -constants.errno.EPERM ? openat(directory, name, flags) : descriptor;
}

/** O_DIRECTORY fails before the open reaches a FIFO or a device that has taken the directory's place. */
export function openDirectory(parent: number, name: Bytes): number {
  return openWithoutAtime(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
}

/** A path that leads to the very inode behind a descriptor, whatever has been renamed since. */
export function descriptorPath(descriptor: number): Bytes {
  return `/proc/self/fd/${descriptor}`;
}

/** Upgrades an O_PATH descriptor that is known to be a regular file or a directory. */
export function reopenForReading(pinned: number): number {
  return openWithoutAtime(AT_FDCWD, descriptorPath(pinned), O_RDONLY | O_NONBLOCK | O_NOCTTY);
}
