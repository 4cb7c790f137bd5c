import { baseName } from '@hierwatch/contracts';
import type { Accounts, LocalUser } from './accounts.ts';
import type { Tree } from './tree.ts';
import { ifSeen } from './unseen.ts';

const MAX_LOGIN_DEFS_BYTES = 2 ** 20;
const NO_SHELLS = new Set(['nologin', 'false', 'true', 'null', 'sync', 'shutdown', 'halt']);

function uidRange(tree: Tree): { min: number; max: number } {
  const read = (path: string): string | undefined => ifSeen(() => tree.readFile(path, MAX_LOGIN_DEFS_BYTES));
  // SUSE ships its defaults below /usr.
  const lines = (read('/etc/login.defs') ?? read('/usr/etc/login.defs') ?? '').split('\n');
  const settings = new Map(lines.map((line) => line.trim().split(/\s+/, 2) as [string, string | undefined]));
  const numberAt = (key: string, fallback: number): number => {
    const text = /^"?(\d+|0x[0-9a-f]+)"?$/i.exec(settings.get(key) ?? '')?.[1];
    if (text === undefined) return fallback;
    return /^0[0-7]+$/.test(text) ? Number.parseInt(text, 8) : Number(text);
  };
  return { min: numberAt('UID_MIN', 1000), max: numberAt('UID_MAX', 60_000) };
}

/** A home that cannot be seen, such as a remote one, is taken to exist. */
function hasHome(tree: Tree, { home }: LocalUser): boolean {
  if (!home.startsWith('/') || home === '/') return false;
  return ifSeen(() => tree.stat(home)?.stat.type === 'directory') ?? true;
}

/** Root, and the local accounts in login.defs's range that have a real shell; each only if it has a home. */
export function loginUsers(tree: Tree, accounts: Accounts): LocalUser[] {
  const { min, max } = uidRange(tree);
  const names = new Set<string>();
  return accounts.localUsers().filter((user) => {
    if (names.has(user.name)) return false;
    names.add(user.name);
    // An empty shell means /bin/sh.
    const logsIn = user.id >= min && user.id <= max && !NO_SHELLS.has(baseName(user.shell.trim()));
    return (user.id === 0 || logsIn) && hasHome(tree, user);
  });
}
