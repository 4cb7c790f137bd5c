import fc from 'fast-check';
import { expect, test } from 'vitest';
import { needs, openTree, scratchRoot, withoutPrivileges } from '../../testing/index.ts';
import { Packages } from './packages.ts';
import { PathIndex } from './path-index.ts';

function debian(lists: Record<string, string[]>) {
  const root = scratchRoot().file('/var/lib/dpkg/status', 'Package: any\n');
  for (const [name, paths] of Object.entries(lists)) root.file(`/var/lib/dpkg/info/${name}.list`, paths.join('\n'));
  return root;
}

function expectOwners(root, expected: Record<string, string | undefined>) {
  const packages = new Packages(openTree(root));
  expect(Object.fromEntries(Object.keys(expected).map((path) => [path, packages.ownerOf(path)]))).toEqual(expected);
}

test('the index answers as a map would', () => {
  const paths = fc.uniqueArray(fc.string({ unit: fc.constantFrom('/', 'a', 'b', '\xff'), maxLength: 6 }));
  const agrees = (lists: string[][], others: string[]) => {
    const index = new PathIndex();
    for (const [number, list] of lists.entries()) {
      index.beginPackage(`${number}`);
      for (const path of list) index.add(path);
    }
    for (const path of [...lists.flat(), ...others]) {
      const owners = lists.flatMap((list, number) => (list.includes(path) ? `${number}` : []));
      expect(index.ownersOf(path).sort()).toEqual(owners.sort());
    }
  };
  fc.assert(fc.property(fc.array(paths), paths, agrees), { seed: 1, numRuns: 30 });
});

test('a list is indexed line by line, wherever its chunks end', () => {
  const path = fc.string({ unit: fc.constantFrom('/', 'a', '\0', '\xff'), minLength: 1, maxLength: 9 });
  const agrees = (paths: string[], other: string, size: number, ending: string) => {
    const index = new PathIndex();
    index.beginPackage('app');
    index.addLines((paths.join('\n') + ending).match(new RegExp(`.{1,${size}}`, 'gs')) ?? []);
    for (const each of [...paths, other]) expect(index.ownersOf(each)).toEqual(paths.includes(each) ? ['app'] : []);
  };
  const property = fc.property(
    fc.uniqueArray(path),
    path,
    fc.integer({ min: 1, max: 20 }),
    fc.constantFrom('', '\n'),
    agrees,
  );
  fc.assert(property, { seed: 2, numRuns: 100 });
});

test('dpkg: merged /usr, a moved /opt, multiarch, shared directories and a long list', () => {
  const many = Array.from({ length: 9000 }, (_, number) => `/usr/share/many/${number}`);
  const root = debian({
    a: ['/bin/old', '/usr/bin/new', '/opt/a/caf\xe9', '/etc'],
    'libc6:i386': ['/lib/libc.so', '/etc', '/usr/share/doc'],
    'libc6:amd64': ['/etc', '/usr/share/doc'],
    many: [...many, '/etc'],
  });
  for (const name of ['bin', 'lib']) root.directory(`/usr/${name}`).symlink(`/${name}`, `usr/${name}`);
  expectOwners(root.directory('/data/opt').symlink('/opt', '/data/opt'), {
    '/usr/bin/old': 'a',
    '/bin/new': 'a',
    '/data/opt/a/caf\xe9': 'a',
    '/usr/lib/libc.so': 'libc6:i386',
    '/usr/share/doc': 'libc6:amd64, libc6:i386',
    '/etc': 'a, libc6:amd64, libc6:i386 and 1 more',
    '/usr/bin/ol': undefined,
    ...Object.fromEntries(many.map((path) => [path, 'many'])),
  });
});

test('dpkg: diversions', () => {
  const root = debian({ first: ['/x', '/y'], 'second:amd64': ['/x'] });
  root.file('/var/lib/dpkg/diversions', '/x\n/x.first\nsecond\n/y\n/y.real\n:\n');
  expectOwners(root, { '/x': 'second:amd64', '/x.first': 'first', '/y': undefined, '/y.real': 'first' });
});

test('dpkg: an unreadable list leaves only the misses open', async () => {
  const root = debian({ a: ['/a'], b: ['/b'] }).set('/var/lib/dpkg/info/b.list', { mode: 0 });
  const packages = new Packages(openTree(root));
  await withoutPrivileges(() => {
    expect(packages.ownerOf('/a')).toBe('a');
    expect(() => packages.ownerOf('/b')).toThrow(/b\.list could not be read/);
  });
});

test('an empty dpkg status is no package manager', () => {
  expect(new Packages(openTree(scratchRoot().file('/var/lib/dpkg/status'))).available).toBe(false);
});

const SPEC = `Name: tool
Version: 1
Release: 1
Summary: s
License: MIT
BuildArch: noarch
%description
d
%install
mkdir -p %{buildroot}/bin
touch %{buildroot}/bin/tool "%{buildroot}/bin/two words"
%files
/bin/*
`;

test('rpm: reads a real database, and changes nothing', (context) => {
  needs(context, 'rpm', 'rpmbuild');
  const build = scratchRoot().file('/tool.spec', SPEC);
  const root = scratchRoot().directory('/usr/bin').symlink('/bin', 'usr/bin');
  build.shell(`rpmbuild --quiet -bb -D "_topdir $PWD" -D "_tmppath $PWD" -D '__os_install_post %{nil}' tool.spec 2>&1
    rpm --dbpath ${root.path}/var/lib/rpm --install --justdb --nodeps --noplugins RPMS/noarch/*.rpm 2>&1`);
  const times = () => root.shell('stat -c "%n %s %x %y %z" var/lib/rpm var/lib/rpm/rpmdb.sqlite{,-shm,-wal} 2>&1 || :');
  root.shell('touch -a -d 2001-01-01 var/lib/rpm/* var/lib/rpm');
  const before = times();
  expectOwners(root, { '/usr/bin/tool': 'tool', '/usr/bin/two words': 'tool', '/usr/bin/other': undefined });
  expect(times()).toBe(before);
});

test.for(['', 'not a database'.repeat(500)])('rpm: a damaged database is never "no owner" (%#)', (content, context) => {
  needs(context, 'rpm');
  const packages = new Packages(openTree(scratchRoot().file('/var/lib/rpm/rpmdb.sqlite', content)));
  expect(packages.available).toBe(true);
  expect(() => packages.ownerOf('/x')).toThrow(/package database \/var\/lib\/rpm could not be read/);
});
