import { type Bytes, PROFILES } from '@hierwatch/contracts';
import type { Entry, LocalUser } from '@hierwatch/linux';
import { oncePer } from '../once.ts';
import type { Facts, Rule, RuleContext } from '../rule.ts';
import { anssi, cis, stig } from './support/controls.ts';
import { describeAccess } from './support/modes.ts';
import { readSshdSettings } from './support/sshd-settings.ts';
import { type Holder, judgeSecret } from './support/trust/judge-secret.ts';
import { type ConfigLine, isPlainAbsolute, readLines } from './support/trust/references/reference.ts';
import {
  CREDENTIALS,
  DISK_KEY,
  HOST_KEY,
  kindNamed,
  MEMORY,
  mayNameSecret,
  PASSWORD_HASHES,
  type SecretKind,
  type SecretPlaces,
  secretsInHome,
  secretsInRootsHome,
  systemSecrets,
  USER_KEY,
} from './support/trust/secret-places.ts';
import { walkPlaces } from './support/trust/walk-places.ts';
import { isPerson } from './support/writers.ts';

const ROOT: Holder = { id: 0, gid: 0, name: 'root' };
/** Where files of a secret's name are examples, test data, or settings named after the program "shadow". */
const SAMPLES =
  /^\/(?:usr\/(?:local\/)?(?:share|lib\w*|src|include|s?bin|go)|nix|etc\/(?:pam\.d|cron\.\w+|logrotate\.d|default))\/|\/(?:node_modules|site-packages|gems|pkg\/mod|\.cargo)\//;
/** Projects keep throwaway keys in these. */
const TEST_DATA = /\/(?:vendor|tests?|testdata|fixtures|examples?|docs?)\//;
/** A file of hashes or a key is far smaller. */
const MEBIBYTE = 2 ** 20;
/** Floppy and optical drives, which desktops open to the user at the console. */
const REMOVABLE_MAJORS = [2, 11];
const MEMORY_DEVICES = ['1:1', '1:2', '1:4'];

function judgePath(
  path: Bytes,
  kind: SecretKind,
  holder: Holder | undefined,
  context: RuleContext,
  mayMend = true,
): void {
  context.attempt(() => {
    const found = context.facts.tree.stat(path);
    const observation = found?.stat.type === 'file' && judgeSecret(found, kind, holder, context.facts);
    if (observation) context.report(mayMend ? observation : { ...observation, remedy: undefined });
  });
}

function checkPlaces(top: Bytes, places: SecretPlaces, holder: Holder | undefined, context: RuleContext): void {
  const { facts } = context;
  const judge = (path: Bytes, knownAs: Bytes, mayMend: boolean): void => {
    const kind = places.kindOf(knownAs);
    if (kind) judgePath(path, kind, holder, context, mayMend);
  };
  const isUsers = holder !== undefined && holder.id !== 0;
  walkPlaces(
    { path: top, knownAs: '/' },
    places.all,
    {
      visit({ path, knownAs, stat }): void {
        if (stat.type === 'file' && (stat.uid !== 0 || stat.mode & 0o044)) judge(path, knownAs, true);
      },
      follow({ path, knownAs, stat, isMatch }): Bytes | undefined {
        // A user's link could aim the fix at any file, such as /etc/passwd.
        const target = context.attempt(() => facts.tree.stat(path));
        if (!target || ((isUsers || stat.uid !== 0) && target.stat.uid !== stat.uid)) return undefined;
        if (isMatch) judge(path, knownAs, stat.uid === 0);
        return !isMatch && target.stat.type === 'directory' ? target.path : undefined;
      },
    },
    context,
  );
}

/** A private key of any name is known by its public half. */
function checkKeyPairs(home: Bytes, holder: Holder, context: RuleContext): void {
  const { tree } = context.facts;
  const directory = `${home}/.ssh`;
  if (tree.lstat(directory)?.stat.type !== 'directory') return;
  for (const name of [...tree.list(directory)].filter((each) => each.endsWith('.pub'))) {
    const key = `/.ssh/${name.slice(0, -'.pub'.length)}`;
    const isNew = !secretsInHome().kindOf(key) && !/authorized_keys|known_hosts/.test(key);
    if (isNew && tree.lstat(home + key)?.stat.type === 'file') judgePath(home + key, USER_KEY, holder, context);
  }
}

/** Swap files and disk keys can lie anywhere, so they are found through the tables that name them. */
function checkNamedFiles(context: RuleContext): void {
  const fields = ({ text }: ConfigLine): Bytes[] => text.split(/\s+/).map((field) => field.replaceAll('\\040', ' '));
  const mounts = readLines('/etc/fstab', context).map(fields);
  const swaps = mounts.flatMap(([path, , type]) => (type === 'swap' ? [path] : []));
  const keys = readLines('/etc/crypttab', context).map((line) => fields(line)[2]);
  const hostKeys = readSshdSettings(context).flatMap(({ keyword, values }) => (keyword === 'hostkey' ? values : []));
  const named: [SecretKind, (Bytes | undefined)[]][] = [
    [MEMORY, [...swaps, ...context.facts.usage.swapFiles()]],
    [DISK_KEY, keys],
    [CREDENTIALS, mounts.map(([, , , options = '']) => /(?:^|,)cred(?:entials)?=([^,]+)/.exec(options)?.[1])],
    [HOST_KEY, hostKeys.filter((path) => !path.endsWith('.pub'))],
  ];
  for (const [kind, paths] of named) {
    for (const path of new Set(paths.filter(isPlainAbsolute))) judgePath(path, kind, undefined, context);
  }
}

/** etckeeper's repository holds every version of /etc/shadow. Its top directory is all that protects it. */
function checkRepositoryOfEtc(context: RuleContext): void {
  const { facts } = context;
  const found = context.attempt(() => facts.tree.stat('/etc/.git'));
  if (found?.stat.type !== 'directory' || !(found.stat.mode & 0o001)) return;
  context.report({
    ...found,
    message: 'This repository holds the history of /etc, with its password hashes and keys. Every user can enter it.',
    observed: describeAccess(found.stat, facts),
    expected: 'open to root only',
    advice: 'Close it to others. If anyone may have read it, change the passwords and keys in /etc.',
    remedy: { action: 'restrict', mode: 'go-rwx' },
  });
}

const usersByHome = oncePer(
  (facts: Facts) => new Map<Bytes, LocalUser>(facts.loginUsers().map((user) => [facts.realPath(user.home), user])),
);

function checkHost(context: RuleContext): void {
  const { facts } = context;
  checkPlaces('/', systemSecrets(), undefined, context);
  checkNamedFiles(context);
  checkRepositoryOfEtc(context);
  const homes = new Map<Bytes, Holder>([...usersByHome(facts), [facts.realPath('/root'), ROOT]]);
  for (const [home, user] of homes) {
    checkPlaces(home, user.id === 0 ? secretsInRootsHome() : secretsInHome(), user, context);
    context.attempt(() => checkKeyPairs(home, user, context));
  }
}

function checkDevice(entry: Entry, context: RuleContext): void {
  const { path, deviceMajor, deviceMinor, type } = entry;
  const isDisk = type === 'block-device' && deviceMajor !== 0 && !REMOVABLE_MAJORS.includes(deviceMajor);
  const isMemory = type === 'character-device' && MEMORY_DEVICES.includes(`${deviceMajor}:${deviceMinor}`);
  // Anywhere else, device-outside-dev reports it.
  if (!(entry.mode & 0o006) || !(isDisk || isMemory) || !path.startsWith('/dev/') || context.facts.nestedAt) return;
  context.report({
    path,
    stat: entry,
    message: `Every user can open this device, which gives raw access to ${isDisk ? 'every file on a disk' : 'memory'}.`,
    observed: describeAccess(entry, context.facts),
    expected: 'no access for others',
    advice: 'Close it to others, and correct the udev rule or script that opened it.',
    remedy: { action: 'restrict', mode: 'o-rwx' },
  });
}

/** A copy, wherever it lies. */
function checkByName(entry: Entry, context: RuleContext): void {
  const kind = kindNamed(entry.name);
  if (!kind || (kind !== MEMORY && entry.size >= MEBIBYTE) || SAMPLES.test(entry.path)) return;
  if (TEST_DATA.test(entry.path) && !(kind === PASSWORD_HASHES && entry.uid === 0)) return;
  const { facts } = context;
  const { path, uid, gid } = entry;
  // "shadow" is an ordinary word. It is taken for a copy where root made it, or where its name or directory says so.
  const isPlainWord = entry.name === 'shadow' && !/\/(?:etc[^/]*|tmp|backups?)$/.test(entry.directory);
  if (kind === PASSWORD_HASHES && ((isPlainWord && uid !== 0) || (entry.mode & 0o111 && !path.includes('/etc'))))
    return;
  const home = entry.directory.endsWith('/.ssh') ? entry.directory.slice(0, -'/.ssh'.length) : undefined;
  const isInHome =
    kind === USER_KEY && home !== undefined && (usersByHome(facts).has(home) || home === facts.realPath('/root'));
  if (isInHome || systemSecrets().kindOf(path)) return;

  // Outside the known places, the owner is taken to be the one whose key it is. Nobody but root has a use for the rest.
  const isOwners = uid !== 0 && (kind === USER_KEY || !isPerson(uid, facts));
  const holder = isOwners ? { id: uid, gid, name: facts.accounts.userName(uid) } : undefined;
  const observation = judgeSecret({ path, stat: entry }, kind, holder, facts);
  if (observation) context.report(observation);
}

export const secretReadable: Rule = {
  info: {
    id: 'secret-readable',
    title: 'Secret that others can read',
    severity: 'high',
    description:
      'Someone other than its rightful holder can read a secret, by its owner, group, mode or ACL: password hashes, SSH ' +
      'and TLS keys, keytabs, disk keys, swap files, raw disks, and the credentials of root and login users. Backups ' +
      'count, and so do copies of shadow and of SSH keys anywhere but among software and its test data. A secret is known by its ' +
      'place and name, and its content is never read. Services may read the system’s keys and credentials, and the groups shadow and ' +
      'ssh_keys may read theirs while no person is a member. It is low, or no finding, where a closed directory keeps the readers out.',
    rationale:
      'Hashes can be cracked at leisure, and keys and credentials work at once, from any machine. Reading one leaves no ' +
      'trace, and a forgotten backup gives away as much as the original.',
    fix: 'Close it to others, or remove a copy that is not needed. If anyone may have read it, change the passwords or replace the key.',
    references: ['shadow(5)', 'sshd(8), FILES', 'swapon(8)'],
    controls: [
      ...cis('7.1.5', '7.1.6', '7.1.7', '7.1.8', '7.1.10', '5.1.2'),
      ...stig('232270', '255120'),
      ...anssi('R50'),
    ],
    profiles: [...PROFILES],
  },
  checksNestedRoots: true,
  checkHost,
  entries: {
    types: ['file', 'block-device', 'character-device'],
    check(entry, context): void {
      if (entry.type !== 'file') checkDevice(entry, context);
      else if (mayNameSecret(entry.firstByteOfName)) checkByName(entry, context);
    },
  },
};
