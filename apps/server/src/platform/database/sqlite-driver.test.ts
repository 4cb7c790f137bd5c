import { expect, test } from 'vitest';
import { isSafeSqlite, openSqliteFile, requireSafeSqlite, rowsOf } from './sqlite-driver.ts';

test.each([
  ['3.45.1', false],
  ['3.51.2', false],
  ['3.9.10', false],
  [undefined, false],
  ['3.51.3', true],
  ['3.100.0', true],
  ['4.0.0', true],
])('SQLite %s is free of the WAL-reset bug: %s', (version, isSafe) => {
  expect(isSafeSqlite(version)).toBe(isSafe);
});

test('an older SQLite is refused by name, and the one in use is not older', () => {
  expect(() => requireSafeSqlite('3.45.1')).toThrow(/SQLite 3\.45\.1 can lose writes.*3\.51\.3 or later/);
  const [[version]] = rowsOf(openSqliteFile(':memory:'), 'SELECT sqlite_version()');
  expect(isSafeSqlite(version)).toBe(true);
});
