// glibc passes over a source that is down and answers "not found" from the next. Only the source itself can tell.
import { constants } from 'node:os';
import type { Bytes } from '@hierwatch/contracts';
import koffi from 'koffi';
import { type AccountDatabase, FUNCTIONS, RECORD_SIZE } from './nss.ts';
import { cString, NativeBuffer } from './syscalls.ts';
import type { Tree } from './tree.ts';
import { ifSeen } from './unseen.ts';

const MAX_CONFIG_BYTES = 2 ** 20;
const LOCAL_SOURCES = ['files', 'compat', 'systemd', 'mymachines', 'altfiles', 'usrfiles', 'db', 'cache', 'extrausers'];
const STRINGS_SIZE = 4096;
const [TRY_AGAIN, UNAVAILABLE] = [-2, -1];

/** Several distributions list sss whether or not it was ever set up. */
function isSssdSetUp(tree: Tree): boolean {
  const look = (): boolean =>
    !!tree.stat('/etc/sssd/sssd.conf') || [...tree.list('/etc/sssd/conf.d')].some((name) => name.endsWith('.conf'));
  return ifSeen(look) ?? true;
}

/** The sources in nsswitch.conf that depend on a daemon or the network, such as sss, ldap and winbind. */
export function directorySources(tree: Tree, database: AccountDatabase, importsFromNis = false): string[] {
  const read = (path: Bytes): Bytes | undefined => ifSeen(() => tree.readFile(path, MAX_CONFIG_BYTES));
  const config = read('/etc/nsswitch.conf') ?? read('/usr/etc/nsswitch.conf') ?? '';
  const line = new RegExp(`^[ \\t]*${database}[ \\t]*:([^#\\n]*)`, 'm').exec(config)?.[1] ?? '';
  const sources = line.replace(/\[[^[\]]*\]/g, ' ').match(/[\w-]+/g) ?? [];
  // An image often gets its SSSD settings only when it is deployed.
  return sources
    .map((source) => (source === 'compat' && importsFromNis ? 'nis' : source))
    .filter((source) => !LOCAL_SOURCES.includes(source) && (source !== 'sss' || !tree.live || isSssdSetUp(tree)));
}

type LookUp = (...args: number[]) => number;
const lookUps = new Map<string, LookUp | undefined>();

/** Undefined for a module that is not installed, which has no accounts. */
function lookUpOf(source: string, name: string): LookUp | undefined {
  const symbol = `_nss_${source}_${name}`;
  if (!lookUps.has(symbol)) {
    try {
      const prototype = `int ${symbol}(uintptr_t, uintptr_t, uintptr_t, size_t, uintptr_t)`;
      lookUps.set(symbol, koffi.load(`libnss_${source}.so.2`).func(prototype));
    } catch {
      lookUps.set(symbol, undefined);
    }
  }
  return lookUps.get(symbol);
}

/** Whether one of the running system's sources fails to answer for this account. */
export function isSourceDown(source: string, database: AccountDatabase, key: Bytes | number): boolean {
  const lookUp = lookUpOf(source, FUNCTIONS[database][typeof key === 'number' ? 'byId' : 'byName']);
  if (!lookUp) return false;
  const record = new NativeBuffer(RECORD_SIZE);
  const strings = new NativeBuffer(STRINGS_SIZE);
  const errno = new NativeBuffer(4);
  const keyArgument = typeof key === 'number' ? key : cString(key);
  const status = lookUp(keyArgument, record.address, strings.address, STRINGS_SIZE, errno.address);
  return status === UNAVAILABLE || (status === TRY_AGAIN && errno.bytes.readInt32LE(0) !== constants.errno.ERANGE);
}
