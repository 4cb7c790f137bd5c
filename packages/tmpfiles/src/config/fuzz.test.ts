import { Accounts } from '@hierwatch/linux';
import { openTree, scratchRoot } from '@hierwatch/linux/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { behaviourOf } from '../versions.ts';
import { significantLines } from './lexer.ts';
import { parseLine } from './parse-line.ts';
import { Reader } from './reader.ts';
import { Specifiers } from './specifiers.ts';

const RUNS = Number(process.env.FUZZ_RUNS ?? 1500);
const VERSIONS = [219, 239, 249, 252, 254, 257, 262];
const FILE = '/etc/tmpfiles.d/a.conf';
const REAL_LINES = [
  'd /run/app 0750 root root 10d',
  'D! /tmp/.X11-unix 1777 0 0 ~aM:1d12h',
  'f+ "/srv/a b/%m" :~0644 :0 - - one\\ttwo %% \\x41\\u00e9',
  'f~ /srv/key 0600 - - - aGVsbG8=',
  'w^- /proc/sys/x - - - - name',
  'L+? /etc/mtab - - - - ../proc/self/mounts',
  'c! /dev/null 0666 - - - 1:3',
  'C /var/run/x - - - - /etc',
  'a+ /var/log - - - - d:group:adm:r-x,group::r-x',
  't /srv - - - - user.a="b c"',
  'H /srv/{a,b}/*/[0-9]? - - - - +C',
  'r /tmp/%b-* - - - 1.5h',
];

function contextsOf() {
  const tree = openTree(scratchRoot().file('/etc/machine-id', 'a'.repeat(32)));
  const accounts = new Accounts(tree);
  return VERSIONS.map(behaviourOf).map((behaviour) => {
    return { tree, accounts, behaviour, specifiers: new Specifiers(tree, behaviour.specifiers) };
  });
}

const byte = fc.integer({ min: 0, max: 255 }).map((code) => String.fromCharCode(code));
const token = fc.oneof(byte, fc.constantFrom(...' \t\r\n\0"\'\\%~:^!+-=$?/*{}.09#', '\\U', '\\x', '\\u', '%%', '..'));
const mutated = fc
  .tuple(fc.constantFrom(...REAL_LINES), fc.array(fc.tuple(fc.nat(70), fc.nat(3), token), { maxLength: 4 }))
  .map(([line, edits]) => edits.reduce((text, [at, cut, add]) => text.slice(0, at) + add + text.slice(at + cut), line));
const content = fc.oneof(
  fc.string({ unit: byte, maxLength: 200, size: 'max' }),
  fc.array(mutated, { minLength: 1 }).map((lines) => lines.join('\n')),
);

test('every line of any bytes is accounted for, in bounded words', { timeout: 30_000 + RUNS }, () => {
  const contexts = contextsOf();
  const property = fc.property(content, fc.nat(VERSIONS.length - 1), (text, index) => {
    const reader = new Reader(contexts[index], [], { lines: 1000, totalBytes: 2 ** 20 });
    reader.read(FILE, () => text);
    const { lines, invalid, conflicts } = reader.lineSets(VERSIONS[index]).boot;
    const skipped = [...significantLines(text)].filter(
      (each) => parseLine(each.text, { file: FILE, line: each.number }, contexts[index]).kind === 'skipped',
    );
    const judged = [...lines, ...invalid, ...conflicts.map(({ loser }) => loser)].map(({ source }) => source.line);
    const numbers = [...judged, ...skipped.map(({ number }) => number)];
    const written = text.split(/[\r\n\0]/).filter((line) => /^[ \t]*[^ \t#]/.test(line));
    expect([numbers.length, new Set(numbers).size]).toEqual([written.length, written.length]);
    expect(invalid.filter(({ message }) => !/^[\0-\xff]{1,200}$/.test(message))).toEqual([]);
    expect(lines.filter(({ path }) => !/^\/[^\0\u0100-\uffff]{0,4094}$/.test(path))).toEqual([]);
  });
  fc.assert(property, { seed: 252, numRuns: RUNS });
});

// Work that is quadratic in a mebibyte takes hours, so the test's ordinary timeout is enough to show it.
test.for([...' "\\{%*0'])('a mebibyte of %j in any field ends', (unit) => {
  const context = contextsOf()[VERSIONS.indexOf(257)];
  const run = unit.repeat(2 ** 20 / unit.length);
  const heads = ['', 'd /', 'd /a ', 'd /a - ', 'd /a - - - '];
  const lines = [
    ...heads.map((head) => (unit.includes(' ') ? `${head}"${run}!"` : `${head}${run}!`)),
    ...['f', 'f~', 'f^', 'C', 'c', 'h'].map((type) => `${type} /a - - - - 1:${run}!`),
  ];
  for (const line of lines) {
    const reader = new Reader(context, [], { lines: 1, totalBytes: 2 ** 21 });
    reader.read(FILE, () => line);
    const { boot } = reader.lineSets(257);
    expect(boot.lines.length + boot.invalid.length).toBe(1);
    expect(boot.invalid[0]?.message.length ?? 0).toBeLessThan(200);
  }
});
