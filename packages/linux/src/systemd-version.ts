import type { Bytes } from '@hierwatch/contracts';
import type { Tree } from './tree.ts';

// Debian and Ubuntu use a multiarch directory, RHEL and SUSE lib64, and Arch and older releases lib.
const LIBRARY_PARENTS = ['/usr/lib', '/usr/lib64', '/lib', '/lib64'];
const MULTIARCH = /^[a-z0-9_]+-linux-[a-z0-9_]+$/;
const SHARED_LIBRARY = /^libsystemd-shared-(\d{3})(?!\d).*\.so$/;
const MAX_DPKG_STATUS_BYTES = 64 * 1024 * 1024;

function* libraryDirectories(tree: Tree): Generator<Bytes> {
  for (const parent of LIBRARY_PARENTS) {
    yield `${parent}/systemd`;
    for (const name of tree.list(parent)) if (MULTIARCH.test(name)) yield `${parent}/${name}/systemd`;
  }
}

/** Debian's build of systemd-tmpfiles for hosts without systemd has no shared library. */
function standaloneVersion(tree: Tree): number | undefined {
  if (!tree.lstat('/usr/bin/systemd-tmpfiles') && !tree.lstat('/bin/systemd-tmpfiles')) return undefined;
  const status = tree.readFile('/var/lib/dpkg/status', MAX_DPKG_STATUS_BYTES) ?? '';
  const stanza = /^Package: systemd-standalone-tmpfiles\nStatus: \S+ \S+ installed\n(?:.+\n)*?Version: (?:\d+:)?(\d+)/m;
  const version = stanza.exec(status)?.[1];
  return version === undefined ? undefined : Number(version);
}

/** The major version of the installed systemd, from its files alone. Throws UnseenError. */
export function detectSystemdVersion(tree: Tree): number | undefined {
  let newest = 0;
  for (const directory of libraryDirectories(tree)) {
    // An interrupted upgrade can leave an older library behind.
    for (const name of tree.list(directory)) newest = Math.max(newest, Number(SHARED_LIBRARY.exec(name)?.[1] ?? 0));
  }
  return newest || standaloneVersion(tree);
}
