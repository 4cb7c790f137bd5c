// Numbers from the kernel ABI. Those that differ between x86-64 and arm64 come from node:fs, which is built for one.
import { constants } from 'node:fs';

export const { O_RDONLY, O_DIRECTORY, O_NOFOLLOW, O_NOATIME, O_NONBLOCK, O_NOCTTY } = constants;
export const O_CLOEXEC = 0o2000000;
export const O_PATH = 0o10000000;
export const F_DUPFD_CLOEXEC = 1030;

export const AT_FDCWD = -100;
export const AT_SYMLINK_NOFOLLOW = 0x100;
export const AT_NO_AUTOMOUNT = 0x800;
export const AT_EMPTY_PATH = 0x1000;
export const AT_STATX_DONT_SYNC = 0x4000;

export const STATX_BASIC_STATS = 0x7ff;
export const STATX_BTIME = 0x800;
export const STATX_ATTR_AUTOMOUNT = 0x1000;
export const STATX_ATTR_MOUNT_ROOT = 0x2000;

export const OPEN_TREE_CLONE = 1;
export const MOUNT_ATTR_RDONLY = 1;

export const SYS_OPEN_TREE = 428;
export const RESOLVE_NO_SYMLINKS = 0x04;
export const SYS_OPENAT2 = 437;
export const SYS_MOUNT_SETATTR = 442;
export const SYS_GETXATTRAT = 464;
export const SYS_NEWFSTATAT = process.arch === 'x64' ? 262 : 79;

/** glibc has no wrapper for getdents64 before 2.30. */
export const SYS_GETDENTS64: number | undefined = ({ x64: 217, arm64: 61 } as Record<string, number>)[process.arch];
