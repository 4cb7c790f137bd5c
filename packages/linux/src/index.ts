export { Accounts, type LocalUser } from './accounts.ts';
export { readBootId } from './boot-id.ts';
export { descriptorLimit } from './descriptor-limit.ts';
export type { Entry } from './entry.ts';
export { tryLockFile } from './file-lock.ts';
export type { Visitor } from './frame.ts';
export type { Handover, IdleWorkers } from './handover.ts';
export { isAmong, readOpenFiles, readSocketsOfProcesses, readSwapAreas } from './in-use.ts';
export {
  type AclEntry,
  isImmutable,
  listXattrs,
  mayHaveAcl,
  readAcl,
  readFileAttributes,
  readXattr,
  supportsXattr,
} from './inode-attributes.ts';
export { type Flocks, isFlocked, readFlocks } from './locks.ts';
export { loginUsers } from './login-users.ts';
export { type MountTable, unseenMount } from './mount-table.ts';
export type { Mount, MountKind } from './mountinfo.ts';
export { sendDatagram } from './notify.ts';
export type { Account, AccountAnswer } from './nss.ts';
export { parseAssignments, readMachineId, readOsRelease } from './os-release.ts';
export * from './packages/index.ts';
export { dieWithParent } from './parent-death.ts';
export { PathMap } from './path-map.ts';
export { takeIdlePriority } from './priority.ts';
export type { Stat } from './stat.ts';
export { detectSystemdVersion } from './systemd-version.ts';
export { type Found, Tree, type TreeOptions } from './tree.ts';
export { readBoundSockets } from './unix-sockets.ts';
export { ifSeen, UnseenError } from './unseen.ts';
export { UserDirectory } from './user-directory.ts';
export { resumeWalk, WALK_LIMITS, type WalkOptions, walk } from './walker.ts';
