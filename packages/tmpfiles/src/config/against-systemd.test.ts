import fs from 'node:fs';
import { baseName } from '@hierwatch/contracts';
import { Accounts } from '@hierwatch/linux';
import { openTree, scratchRoot } from '@hierwatch/linux/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { needsSystemd, rejectionsIn, runSystemdTmpfiles, TESTED_VERSIONS } from '../../testing/systemd.ts';
import { significantLines } from './lexer.ts';
import { readConfig } from './read-config.ts';

const CORPUS = new URL('../../../../../shared/tmpfiles-corpus/', import.meta.url);
const FILE = '/etc/tmpfiles.d/a.conf';

function systemRoot() {
  return scratchRoot()
    .file('/etc/passwd', 'root:x:0:0::/root:/bin/sh\napp:x:1000:1000::/:/bin/sh\n')
    .file('/etc/group', 'root:x:0:\napp:x:1000:\n')
    .file('/etc/os-release', 'ID=test\n')
    .file('/etc/machine-id', `${'a'.repeat(32)}\n`);
}

function configOf(systemd, root) {
  const tree = openTree(root);
  return readConfig(tree, new Accounts(tree), { systemdVersion: systemd.version });
}

/** Compares the runs with and without --boot, and returns the number of lines rejected at boot. */
function expectSameRejections(systemd, root, describe = (place) => place) {
  const { boot, timer } = configOf(systemd, root);
  for (const [set, flags] of [
    [boot, ['--boot']],
    [timer, []],
  ]) {
    // With --clean alone, systemd reads every line and creates nothing.
    const { stderr } = runSystemdTmpfiles(root, ['--clean', ...flags], { systemd });
    const { places: theirs, badAttributes } = rejectionsIn(stderr);
    const placeOf = ({ source }) => `${baseName(source.file)}:${source.line}`;
    // Of two faults in an h or H line, some versions report the attributes first, and so do not name the line.
    const mayHaveTwoFaults = (line) =>
      /^[hH]/.test(describe(placeOf(line))) && /not absolute|not take the modifier/.test(line.message);
    const isUnplaced = (line) =>
      line.message.includes('file attributes') || (mayHaveTwoFaults(line) && !theirs.has(placeOf(line)));
    const placed = set.invalid.filter((line) => !isUnplaced(line));
    const ours = new Set(placed.map(placeOf));
    const only = (these, those) => [...these].filter((place) => !those.has(place)).map(describe);
    expect({ onlyWe: only(ours, theirs), onlySystemd: only(theirs, ours) }).toEqual({ onlyWe: [], onlySystemd: [] });
    expect(set.invalid.length - placed.length).toBe(badAttributes);
  }
  return boot.invalid.length;
}

function expectSameOnLines(systemd, lines) {
  const root = systemRoot().file(FILE, lines.join('\n'));
  return expectSameRejections(systemd, root, (place) => lines[Number(place.split(':')[1]) - 1]);
}

const mostly = (usual, odd) =>
  fc.oneof({ arbitrary: fc.constantFrom(...usual), weight: 6 }, { arbitrary: fc.constantFrom(...odd), weight: 1 });
const words = (text) => text.trim().split(/\s+/);
const OWNER = mostly(words('- root app 0 4242 :app ""'), words('ghost nobody 01000 65535 app:app %U : -1 4294967295'));
const LINE = fc
  .tuple(
    mostly([...'fFwdDevqQpLcbCxXrRzZmtThHaA'], [...'kYl;-']),
    mostly(['', '', '', ...words('+ ! - = +! -=')], words('++ ~ ^ ~^ $ ? d !!')),
    mostly(words('/p /p/*/q //p/./ /p/%m /p/%o%% /p/%-% "/p\tq" /p/a"b"'), words(`p /it's /p/%Z /p\\x20 /p\\-q - ""`)),
    mostly(words('- 755 0644 ~0700 :~1777 ~:0 0000007777 ""'), words('999 10000 +755 0o755 u+x ~ ~~1 ::1 -0')),
    OWNER,
    OWNER,
    mostly(words('- - 10d ~m:1d 1.5h 0 infinity aM:1w'), words('10D 1ns 5. -1 m:~1d :1d m: m:- ~ x:1d 999999y')),
    mostly(
      ['', '', '-', '1:3', '+C', '/etc/passwd', 'aGk='],
      words('a\\qb \\x00 \\x41\\101\\u00e9 %Z %m 4096:0 1:0x3 1: = + +Z relative \\ aGk user.a=b u:0:rw \\U00110000'),
    ),
    fc.constantFrom(1, 2, 3, 6, 7, 7, 7, 7, 7),
  )
  .map(([type, modifiers, ...rest]) => [type + modifiers, ...rest.slice(0, -1)].slice(0, rest.at(-1)).join(' '));

test.for(TESTED_VERSIONS)('%i: generated lines are rejected exactly as systemd rejects them', (version, context) => {
  const systemd = needsSystemd(context, version);
  const lines = fc.sample(LINE, { seed: 252, numRuns: 15_000 });
  const rejected = expectSameOnLines(systemd, lines);
  expect(rejected).toBeGreaterThan(3000);
  expect(lines.length - rejected).toBeGreaterThan(1000);
});

test.for(TESTED_VERSIONS)('%i: ages and specifiers are rejected as systemd rejects them', (version, context) => {
  const systemd = needsSystemd(context, version);
  const piece = fc.constantFrom(...'0159.. +-~:dhmsMyA', 'min', 'sec', 'us', '\xc2\xb5s', 'infinity', '9999999');
  const ages = fc.sample(fc.string({ unit: piece, maxLength: 5 }), { seed: 252, numRuns: 5000 });
  const letters = [...'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0'];
  const lines = [...ages.map((age) => `z /p - - - "${age}"`), ...letters.map((letter) => `z /p/%${letter}`)];
  expect(expectSameOnLines(systemd, lines)).toBeLessThan(lines.length - 200);
});

test.for(TESTED_VERSIONS)('%i: other encodings and line endings are read as systemd reads them', (version, context) => {
  const systemd = needsSystemd(context, version);
  const text = '\ufeff# note\r\nd /p 0755\r\nbad\r\n';
  const root = systemRoot()
    .file('/etc/tmpfiles.d/bom.conf', Buffer.from(text))
    .file('/etc/tmpfiles.d/little.conf', Buffer.from(text, 'utf16le'))
    .file('/etc/tmpfiles.d/big.conf', Buffer.from(text, 'utf16le').swap16())
    .file('/etc/tmpfiles.d/endings.conf', 'a\n\rb\r\rc\0\nd\n\0e\r\n\0f\n\r\ng');
  expect(expectSameRejections(systemd, root)).toBeGreaterThan(20);
});

test.for(TESTED_VERSIONS)('%i: the same duplicate lines are dropped', (version, context) => {
  const systemd = needsSystemd(context, version);
  const line = fc.tuple(
    fc.constantFrom(...words('d D f F e x r z w w+ L')),
    fc.integer({ min: 0, max: 300 }).map((number) => `/p${number}`),
    mostly(['700', '0700'], ['-', '~700', ':700']),
    mostly(['root', '0'], ['-', ':0']),
    fc.constant('-'),
    mostly(['1d', '24h', 'abcm:1d'], ['-', '~1d', 'm:1d', 'infinity']),
    mostly(['a'], ['b', '\\x61']),
  );
  const lines = fc.sample(line, { seed: 252, numRuns: 1500, unbiased: true }).map((fields) => fields.join(' '));
  const root = systemRoot().file(FILE, lines.join('\n'));
  const losers = [...runSystemdTmpfiles(root, ['--clean'], { systemd }).stderr.matchAll(/:(\d+): Duplicate line/g)];
  expect(losers.length).toBeGreaterThan(100);
  expect(configOf(systemd, root).timer.conflicts.map(({ loser }) => loser.source.line)).toEqual(
    losers.map(([, at]) => +at),
  );
});

test.for(TESTED_VERSIONS)(
  '%i: the lines of real projects are rejected as systemd rejects them',
  async (version, context) => {
    const systemd = needsSystemd(context, version);
    if (!fs.existsSync(CORPUS)) context.skip('needs the corpus in ../shared/tmpfiles-corpus');
    const root = systemRoot();
    const contents = [];
    for (const name of fs.readdirSync(CORPUS).filter((each) => each.endsWith('.conf'))) {
      contents.push(fs.readFileSync(new URL(name, CORPUS), 'latin1'));
      root.file(`/usr/lib/tmpfiles.d/${name}`, contents.at(-1));
    }
    const withoutAccounts = expectSameRejections(systemd, root);

    // An unknown account would hide any other disagreement about its line.
    const names = new Set(contents.join('\n').match(/(?<=\s)[a-z_][\w-]*(?=\s)/g));
    const accounts = [...names].map((name, index) => `${name}:x:${2000 + index}:`);
    root.file('/etc/group', `${accounts.join('\n')}\n`).file('/etc/passwd', `${accounts.join('1::/:\n')}1::/:\n`);
    const withAccounts = expectSameRejections(systemd, root);
    expect(withAccounts).toBeLessThan(withoutAccounts);
    // A file that went unread would agree with systemd wherever it has no bad line.
    const { files, unseen } = configOf(systemd, root);
    expect({ files: files.length, unseen }).toEqual({ files: contents.length, unseen: [] });
    const lines = contents.flatMap((content) => [...significantLines(content)]).length;
    await context.annotate(
      `${files.length} files, ${lines} lines, ${withoutAccounts} rejected, ${withAccounts} with accounts`,
    );
  },
);
