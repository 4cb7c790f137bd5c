// Reads an extended attribute of a name in an open directory, without opening the file or following a symlink.
import { constants } from 'node:os';
import type { Bytes } from '@hierwatch/contracts';
import { AT_SYMLINK_NOFOLLOW, SYS_GETXATTRAT } from './abi.ts';
import { descriptorPath } from './quiet-open.ts';
import { cString, lazyFunction, NativeBuffer, orMinusErrno, syscall } from './syscalls.ts';

const { ENOSYS, EPERM } = constants.errno;
const MAX_BYTES = 256;

const lgetxattr = lazyFunction('long lgetxattr(uintptr_t, uintptr_t, uintptr_t, size_t)');
const attributeName = new NativeBuffer(MAX_BYTES);
const value = new NativeBuffer(MAX_BYTES);
/** `struct xattr_args`: the address of the value, then its size. */
const xattrArgs = new NativeBuffer(16);
xattrArgs.bytes.writeBigUInt64LE(BigInt(value.address), 0);
xattrArgs.bytes.writeUInt32LE(MAX_BYTES, 8);

let currentAttribute: Bytes | undefined;
let hasGetxattrat = true;

/** A value of up to 256 bytes, or minus errno. `file.name` is read only on kernels that need the slower call. */
export function xattrAt(
  directory: number,
  file: { name: Bytes; nameAddress: number },
  attribute: Bytes,
): Bytes | number {
  if (attribute !== currentAttribute) attributeName.bytes.write(`${attribute}\0`, 'latin1');
  currentAttribute = attribute;
  const { address } = attributeName;
  let length = 0;
  if (hasGetxattrat) {
    length = syscall(SYS_GETXATTRAT, directory, file.nameAddress, AT_SYMLINK_NOFOLLOW, address, xattrArgs.address, 16);
    // The call is new in Linux 6.13, and some seccomp filters answer EPERM to calls that they do not know.
    hasGetxattrat = length !== -ENOSYS && length !== -EPERM;
  }
  if (!hasGetxattrat) {
    const path = cString(`${descriptorPath(directory)}/${file.name}`);
    length = orMinusErrno(lgetxattr(path, address, value.address, MAX_BYTES));
  }
  return length < 0 ? length : value.bytes.toString('latin1', 0, length);
}
