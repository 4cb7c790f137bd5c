// The running system's account databases, which may be LDAP or SSSD as well as files.
import { constants } from 'node:os';
import type { Bytes } from '@hierwatch/contracts';
import { cString, libc, NativeBuffer } from './syscalls.ts';

export interface Account {
  name: Bytes;
  id: number;
}

/** `unknown`: the lookup failed, which says nothing about the account. */
export type AccountAnswer = Account | 'absent' | 'unknown';
export type AccountDatabase = 'passwd' | 'group';

export const FUNCTIONS = {
  passwd: { byName: 'getpwnam_r', byId: 'getpwuid_r' },
  group: { byName: 'getgrnam_r', byId: 'getgrgid_r' },
} as const;

// `struct passwd` and `struct group` both start with two pointers, the name first, and then the id.
export const RECORD_SIZE = 48;
const ID_OFFSET = 16;
const MAX_STRINGS_SIZE = 16 * 1024 * 1024;

export function askNss(database: AccountDatabase, key: Bytes | number): AccountAnswer {
  const name = FUNCTIONS[database][typeof key === 'number' ? 'byId' : 'byName'];
  const lookUp = libc.func(`int ${name}(uintptr_t, uintptr_t, uintptr_t, size_t, uintptr_t)`);
  const record = new NativeBuffer(RECORD_SIZE);
  const result = new NativeBuffer(8);

  for (let size = 4096; size <= MAX_STRINGS_SIZE; size *= 16) {
    const strings = new NativeBuffer(size);
    const error: number = lookUp(
      typeof key === 'number' ? key : cString(key),
      record.address,
      strings.address,
      size,
      result.address,
    );
    if (error === constants.errno.ERANGE) continue;
    // The last source is not set up, or is down. Which of the two is for `isSourceDown` to say.
    if (error === constants.errno.ENOENT) return 'absent';
    if (error !== 0) return 'unknown';
    if (result.bytes.readBigUInt64LE(0) === 0n) return 'absent';
    const start = Number(record.bytes.readBigUInt64LE(0)) - strings.address;
    const isInStrings = start >= 0 && start < size;
    return {
      name: isInStrings ? strings.bytes.toString('latin1', start, strings.bytes.indexOf(0, start)) : String(key),
      id: record.bytes.readUInt32LE(ID_OFFSET),
    };
  }
  return 'unknown';
}
