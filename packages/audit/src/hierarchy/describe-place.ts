import { type Bytes, baseName, isAtOrBelow, parentPath } from '@hierwatch/contracts';
import { type Place, placeAt, XDG_REFERENCE } from './places.ts';

export interface PlaceDescription {
  /** The nearest known place, at or above the path that was asked about. */
  path: Bytes;
  /** `package` is one program's own directory; `user` a home, or an XDG directory. */
  kind: 'system' | 'package' | 'user';
  purpose: string;
  references: string[];
  /** For `package`, the name of its directory, which need not be that of an installed package. */
  name?: Bytes;
  /** For `user`, the home that the place is in. */
  home?: Bytes;
}

/** Places where each program has a directory of its own name, and what it keeps there. */
const PACKAGE_PURPOSES = new Map<Bytes, string>([
  ['/etc', 'Configuration of one program.'],
  ['/etc/opt', 'Configuration of one add-on product.'],
  ['/opt', 'The files of one add-on product or vendor.'],
  ['/run', 'Runtime state of one program, gone after a boot.'],
  ['/run/log', 'Logs of one program, gone after a boot.'],
  ['/usr/include', 'Headers of one library.'],
  ['/usr/lib', 'Private programs and read-only data of one package.'],
  ['/usr/libexec', 'Private programs of one package.'],
  ['/usr/share', 'Read-only data of one package.'],
  ['/usr/share/doc', 'Documentation of one package.'],
  ['/var/cache', 'Data that one program can make again.'],
  ['/var/lib', 'Lasting state of one program.'],
  ['/var/log', 'Logs of one program.'],
  ['/var/opt', 'Changing data of one add-on product.'],
  ['/var/spool', 'Queued work of one program.'],
]);

const MULTIARCH_LIBRARIES = /^\/usr\/lib\/[^/]+-linux-[^/]+$/;
const USER_RUNTIME = /^\/run\/user\/\d+$/;

function from({ purpose, references }: Place, path: Bytes, kind: PlaceDescription['kind']): PlaceDescription {
  return { path, kind, purpose, references };
}

/** A service account's home, such as /, /bin or /var/lib/NAME, is first of all a place of the system. */
function isPersonal(home: Bytes): boolean {
  return home === '/root' || !(placeAt(home) || PACKAGE_PURPOSES.has(parentPath(home)));
}

function describeExactly(path: Bytes, homes: Bytes[], mayBePackage: boolean): PlaceDescription | undefined {
  for (const home of homes) {
    const place = isAtOrBelow(path, home) ? placeAt(`~${path.slice(home.length)}`) : undefined;
    if (place && (path !== home || isPersonal(home))) return { ...from(place, path, 'user'), home };
  }
  const place = placeAt(path);
  if (place) return from(place, path, 'system');
  if (USER_RUNTIME.test(path)) {
    const purpose = 'Sockets and other runtime files of one user, gone after the last logout (XDG_RUNTIME_DIR).';
    return { path, kind: 'user', purpose, references: ['file-hierarchy(7)', XDG_REFERENCE] };
  }
  if (MULTIARCH_LIBRARIES.test(path)) {
    return { path, kind: 'system', purpose: 'Libraries of one architecture.', references: ['file-hierarchy(7)'] };
  }
  const purpose = mayBePackage ? PACKAGE_PURPOSES.get(parentPath(path)) : undefined;
  const references = placeAt(parentPath(path))?.references ?? [];
  return purpose === undefined ? undefined : { path, kind: 'package', purpose, references, name: baseName(path) };
}

/**
 * What a normalised absolute path is for, judged by its name alone. Pass `isDirectory: false` where that is known, so
 * that a file such as /etc/passwd is not taken for a program's own directory.
 */
export function describePlace(path: Bytes, homes: Bytes[], { isDirectory = true } = {}): PlaceDescription {
  const realHomes = homes.map((home) => home.replace(/\/+$/, '')).filter((home) => home.startsWith('/'));
  for (let ancestor = path.startsWith('/') ? path : '/'; ; ancestor = parentPath(ancestor)) {
    const description = describeExactly(ancestor, realHomes, isDirectory || ancestor !== path);
    if (description) return description;
  }
}
