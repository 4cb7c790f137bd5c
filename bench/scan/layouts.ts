// The trees that are measured. Each is a root with accounts, tmpfiles.d and a dpkg database, so that the rules apply.
import type { TreeBuilder } from './tree-builder.ts';

const [ALICE, BOB, WWW, POSTGRES, NO_ACCOUNT] = [1000, 1001, 33, 105, 40_001];
const ACCOUNTS = { root: 0, 'www-data': WWW, postgres: POSTGRES, alice: ALICE, bob: BOB };
const DIRECTORIES = 'boot dev etc home media mnt opt proc run srv sys usr/bin usr/sbin usr/lib usr/share usr/local';
const STEMS = ['index', 'README', 'configuration', 'libgraphics-common', '__init__', 'de_DE', 'test_helpers', 'a3f9'];
const ENDINGS = ['.js', '.py', '.h', '.json', '.gz', '.png', '.html', '.mo', '.so', '.conf', '', '.txt'];
const MD5_OF_NOTHING = 'd41d8cd98f00b204e9800998ecf8427e';
const PATHS_PER_PACKAGE = 200;
const ENTRIES_PER_DIRECTORY = 10;
const ENTRIES_PER_FAULT = 5000;

interface Region {
  path: string;
  /** Of all entries. */
  share: number;
  owner?: number;
  /** Made with the umask 002 of a user with a private group. */
  groupWritable?: boolean;
  packaged?: boolean;
}

const REGIONS: Region[] = [
  { path: '/etc/app', share: 0.005, packaged: true },
  { path: '/usr/share/app', share: 0.13, packaged: true },
  { path: '/usr/lib/app', share: 0.12, packaged: true },
  { path: '/usr/local/lib/app', share: 0.045 },
  { path: '/var/lib/postgresql', share: 0.1, owner: POSTGRES },
  { path: '/var/cache/app', share: 0.05, owner: WWW },
  { path: '/var/log/app', share: 0.02 },
  { path: '/var/tmp/build', share: 0.02, owner: BOB },
  { path: '/tmp/session', share: 0.01, owner: WWW },
  { path: '/home/alice/work', share: 0.15, owner: ALICE, groupWritable: true },
  { path: '/home/bob/work', share: 0.08, owner: BOB },
  { path: '/opt/app', share: 0.09 },
];

function writePackages(tree: TreeBuilder, paths: string[]): void {
  let status = '';
  for (let first = 0; first < paths.length; first += PATHS_PER_PACKAGE) {
    const name = `package-${first}`;
    tree.file(
      `/var/lib/dpkg/info/${name}.list`,
      0o644,
      0,
      `${paths.slice(first, first + PATHS_PER_PACKAGE).join('\n')}\n`,
    );
    const sums = paths.slice(first, first + PATHS_PER_PACKAGE).map((path) => `${MD5_OF_NOTHING}  ${path.slice(1)}\n`);
    tree.file(`/var/lib/dpkg/info/${name}.md5sums`, 0o644, 0, sums.join(''));
    status += `Package: ${name}\nStatus: install ok installed\nDescription: A package\n${' More about it.\n'.repeat(20)}\n`;
  }
  tree.file('/var/lib/dpkg/status', 0o644, 0, status);
}

/** A healthy system with nothing in it. Returns the paths that packages ship. */
function skeleton(tree: TreeBuilder): string[] {
  for (const path of `${DIRECTORIES} var/cache var/lib var/log`.split(' ')) tree.directory(`/${path}`);
  for (const path of ['/tmp', '/var/tmp']) tree.directory(path, 0o1777);
  for (const name of ['bin', 'sbin', 'lib']) tree.symlink(`/${name}`, `usr/${name}`);
  tree.symlink('/var/run', '../run');
  const accounts = Object.entries(ACCOUNTS);
  const homeOf = (name: string, id: number): string => (id === 0 ? '/root' : `/home/${name}`);
  const logsIn = (id: number): boolean => id === 0 || id >= ALICE;
  for (const [name, id] of accounts) if (logsIn(id)) tree.directory(homeOf(name, id), 0o700, id);
  const users = accounts.map(
    ([name, id]) => `${name}:x:${id}:${id}::${logsIn(id) ? `${homeOf(name, id)}:/bin/sh` : '/:/usr/sbin/nologin'}\n`,
  );
  tree.file('/etc/passwd', 0o644, 0, users.join(''));
  tree.file('/etc/group', 0o644, 0, accounts.map(([name, id]) => `${name}:x:${id}:\n`).join(''));
  tree.file('/etc/os-release', 0o644, 0, 'ID=debian\nVERSION_ID=12\n');
  tree.file('/usr/lib/tmpfiles.d/tmp.conf', 0o644, 0, 'q /tmp 1777 root root 10d\nq /var/tmp 1777 root root 30d\n');
  const programs = ['/usr/bin/passwd', '/usr/bin/su', '/usr/lib/helper'];
  for (const path of programs) tree.file(path, 0o4755);
  tree.file('/var/lib/dpkg/statoverride', 0o644, 0, programs.map((path) => `root root 4755 ${path}\n`).join(''));
  return programs;
}

function plantFault(tree: TreeBuilder, path: string, number: number): void {
  const faults: [string, () => void][] = [
    ['world-writable-file', () => tree.file(path, 0o666)],
    ['world-writable-dir', () => tree.directory(path, 0o777)],
    ['unowned-file', () => tree.file(path, 0o644, NO_ACCOUNT)],
    ['unpackaged-setuid', () => tree.file(path, 0o4755)],
  ];
  const [rule, plant] = faults[number % faults.length] as [string, () => void];
  plant();
  tree.expect(rule);
}

/** Each directory hangs from a random earlier one, and older directories get more of the files: a lopsided tree. */
function fill(tree: TreeBuilder, region: Region, entries: number, directoryCount: number, shipped: string[]): void {
  const { owner = 0 } = region;
  const shared = region.groupWritable ? 0o020 : 0;
  const directories = [region.path];
  tree.directory(region.path, 0o755 | shared, owner);
  for (let number = 1; number < entries; number += 1) {
    const isDirectory = number < directoryCount;
    const parent = directories[Math.floor(tree.random() ** (isDirectory ? 1 : 2) * directories.length)];
    const path = `${parent}/${tree.pick(STEMS)}-${number.toString(36)}${isDirectory ? '' : tree.pick(ENDINGS)}`;
    if (isDirectory) {
      tree.directory(path, 0o755 | shared, owner);
      directories.push(path);
    } else if (tree.random() < 0.05) tree.symlink(path, tree.pick(STEMS), owner);
    else tree.file(path, (tree.random() < 0.08 ? 0o755 : 0o644) | shared, owner);
    if (region.packaged) shipped.push(path);
  }
}

/** A server with one directory in ten entries, and a few faults. Every file but its configuration is empty. */
export function server(tree: TreeBuilder, entries: number): void {
  const shipped = skeleton(tree);
  for (const region of REGIONS) {
    const size = Math.round(entries * region.share);
    fill(tree, region, size, size / ENTRIES_PER_DIRECTORY, shipped);
  }
  for (let number = 0; number < entries / ENTRIES_PER_FAULT; number += 1) {
    plantFault(tree, `${tree.pick(['/srv/data', '/opt/app', '/var/lib/app'])}/fault-${number}`, number);
  }
  tree.file('/usr/share/app/debug.log');
  tree.expect('misplaced-runtime-file');
  writePackages(tree, shipped);
  const { contents } = tree;
  const directoriesLeft = entries / ENTRIES_PER_DIRECTORY - contents.directories;
  fill(tree, { path: '/srv/www', share: 0, owner: WWW }, entries - contents.entries, directoriesLeft, shipped);
}

/** Nearly every entry is a file in one directory. */
export function oneDirectory(tree: TreeBuilder, entries: number): void {
  writePackages(tree, skeleton(tree));
  tree.directory('/var/spool/queue', 0o750, WWW);
  for (let number = 0; number < 8; number += 1) plantFault(tree, `/var/spool/queue/fault-${number}`, number);
  while (tree.contents.entries < entries) tree.file(`/var/spool/queue/message-${tree.contents.entries}`, 0o640, WWW);
}

/** World-writable files, a hundred to a directory. */
export function allFindings(tree: TreeBuilder, findings: number): void {
  writePackages(tree, skeleton(tree));
  for (let number = 0; number < findings; number += 1) {
    tree.file(`/srv/uploads/${Math.floor(number / 10_000)}/${Math.floor(number / 100)}/photo-${number}.jpg`, 0o666);
    tree.expect('world-writable-file');
  }
}
