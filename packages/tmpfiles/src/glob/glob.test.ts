import fs from 'node:fs';
import { needs, scratchRoot } from '@hierwatch/linux/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runSystemdTmpfiles } from '../../testing/systemd.ts';
import { expandGlob, matchesShield } from './index.ts';

const NAMES = ['a', 'b', 'ab', 'ba', 'aab', '.a', 'a.b', '1', '-', ']', '[', '[a', '*', '{a,b}', '!', 'a,b'];
const PIECES = [...'aab.**?[]!-1', '\\*', '[ab]', '[!a]', '[a-c]', '[]a]', '[[:digit:]]', '{a,b}', '{,a{a,.}}', '{'];

function sourceOf(root) {
  return {
    list: (path) => fs.readdirSync(root.at(path)),
    exists: (path) => fs.existsSync(root.at(path)),
    isDirectory: (path) => fs.existsSync(root.at(path)) && fs.statSync(root.at(path)).isDirectory(),
  };
}

/** One directory of NAMES for each generated pattern, and the line that `lineFor` makes of it. */
function planted(lineFor) {
  const pattern = fc.string({ unit: fc.constantFrom(...PIECES), minLength: 1, maxLength: 3 });
  const patterns = fc
    .sample(pattern, { seed: 252, numRuns: 400 })
    // These could name the directory itself, or its parent.
    .filter((each) => !/^(?:\.|\{,a\{a,\.\}\})+$/.test(each))
    .map((each, index) => `/t/${index}/${each}`);
  const root = scratchRoot().file('/original');
  for (const index of patterns.keys()) {
    root.directory(`/t/${index}`);
    for (const name of NAMES) fs.linkSync(root.at('/original'), root.at(`/t/${index}/${name}`));
  }
  root.file('/etc/tmpfiles.d/a.conf', patterns.map((each) => lineFor(each.replaceAll('\\', '\\\\'))).join('\n'));
  const pathsOf = (index) => NAMES.map((name) => `/t/${index}/${name}`);
  return { root, patterns, pathsOf };
}

test('a shield keeps what systemd keeps', (context) => {
  needs(context, 'systemd-tmpfiles', 'faketime');
  const { root, patterns, pathsOf } = planted((pattern) => `x ${pattern}`);
  root.file('/etc/tmpfiles.d/b.conf', 'd /t - - - 1d');
  runSystemdTmpfiles(root, ['--clean'], { daysAhead: 2 });
  for (const [index, pattern] of patterns.entries()) {
    const shielded = pathsOf(index).filter((path) => matchesShield(pattern, path));
    expect(shielded, pattern).toEqual(pathsOf(index).filter((path) => fs.existsSync(root.at(path))));
  }
});

test('a glob names what systemd removes', (context) => {
  needs(context, 'systemd-tmpfiles');
  const { root, patterns, pathsOf } = planted((pattern) => `r ${pattern}`);
  const expanded = patterns.map((pattern) => new Set(expandGlob(pattern, sourceOf(root))));
  runSystemdTmpfiles(root, ['--remove']);
  for (const [index, pattern] of patterns.entries()) {
    expect(expanded[index], pattern).toEqual(new Set(pathsOf(index).filter((path) => !fs.existsSync(root.at(path)))));
  }
});

test('wildcards stay within one component, and braces keep their order', () => {
  const root = scratchRoot().file('/t/a/x').file('/t/b/x').file('/t/b/c/x').file('/t/file');
  expect(expandGlob('/t/{b,a,z}/x', sourceOf(root))).toEqual(['/t/b/x', '/t/a/x']);
  expect(expandGlob('/t/**/x', sourceOf(root)).sort()).toEqual(['/t/a/x', '/t/b/x']);
  expect(matchesShield('/t/*', '/t/a/x')).toBe(false);
});

test('patterns with exponential worst cases finish', () => {
  expect(matchesShield(`/${'*a'.repeat(100)}b`, `/${'a'.repeat(255)}`)).toBe(false);
  expect(() => expandGlob(`/${'{a,b}'.repeat(40)}`, sourceOf(scratchRoot()))).toThrow(/limit of 4096/);
  const endless = { list: () => NAMES, exists: () => true, isDirectory: () => true };
  expect(() => expandGlob('/*'.repeat(30), endless)).toThrow(/limit of 100000/);
});
