// What unpackaged-setuid and unexpected-setuid share.
import { type Bytes, baseName } from '@hierwatch/contracts';
import type { Entry, PackagedFile, Stat } from '@hierwatch/linux';
import type { Facts } from '../../../rule.ts';
import { shippedProgramsNamed } from './debian-setuid.ts';

export const SETUID = 0o4000;
export const SETGID = 0o2000;
export const SETID = SETUID | SETGID;
export const EXECUTABLE = 0o111;

/** The packages' records of a setuid or setgid file. Throws UnseenError. */
export function packagedFilesOf({ path }: Pick<Entry, 'path'>, { packages }: Facts): PackagedFile[] {
  return packages.filesAt(
    path,
    shippedProgramsNamed(baseName(path)).flatMap((program) => program.packages),
  );
}

/** Such as "the user root and the group mail". */
export function describeRights(bits: number, { uid, gid }: Stat, { accounts }: Facts): Bytes {
  const rights = [
    bits & SETUID && `the user ${accounts.userName(uid)}`,
    bits & SETGID && `the group ${accounts.groupName(gid)}`,
  ];
  return rights.filter(Boolean).join(' and ');
}

export function describeBits(bits: number): Bytes {
  return [bits & SETUID && 'setuid', bits & SETGID && 'setgid'].filter(Boolean).join(' and ');
}

/** The chmod clause that clears these bits. */
export function clauseAgainst(bits: number): string {
  return `${bits & SETUID ? 'u' : ''}${bits & SETGID ? 'g' : ''}-s`;
}
