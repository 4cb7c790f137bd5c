import fc from 'fast-check';
import { expect, test } from 'vitest';
import { chooseRows, foldedRows, namePattern, rollUpOf } from './finding-lists.ts';
import { SEVERITIES } from './vocabulary.ts';

const at = (path: string, bytes = undefined, severity = 'medium') => ({
  path,
  severity,
  message: 'Stale.',
  details: bytes === undefined ? undefined : { bytes },
});
const times = (count: number, make) => Array.from({ length: count }, (_, index) => make(index));
const labels = (rows) => rows.map(({ pattern, findings }) => pattern ?? findings[0].path);

test.each([
  ['rpm-tmp.*', ['rpm-tmp.7', 'rpm-tmp.Ab3xQz', 'rpm-tmp.qwerty', 'rpm-tmp.abcde1']],
  ['tmp.*', ['tmp.kXwPqLmZaB', 'tmp.0123456789']],
  ['tmp*', ['tmpk3j_x9ab', 'tmpabcdefgh', 'tmp12']],
  ['export-*-*.csv', ['export-2030-01.csv', 'export-2031-12.csv']],
  ['systemd-private-*-ntp.service-*', ['systemd-private-0f3a9c-ntp.service-XyZabc']],
  ['*.jpg', ['1.jpg', '9f86d081.jpg']],
  ['caf\\xe9.txt', ['caf\\xe9.txt']],
  ['database.sql', ['database.sql']],
])('%s stands for %j', (pattern, names) => {
  expect(new Set(names.map(namePattern))).toEqual(new Set([pattern]));
});

test('300 look-alikes take one row, behind a large file, even one with such a name', () => {
  const small = times(300, (index) => at(`/var/tmp/rpm-tmp.${index}`, 1));
  const rows = foldedRows([...small, at('/var/tmp/rpm-tmp.999', 1e8), at('/var/tmp/zz', 2e8)]);
  expect(labels(rows)).toEqual(['/var/tmp/zz', '/var/tmp/rpm-tmp.999', '/var/tmp/rpm-tmp.*']);
  expect(rows.map(({ bytes }) => bytes)).toEqual([2e8, 1e8, 300]);
});

test('findings without a size, in other directories, or rolled up are not folded', () => {
  const rollUp = (index) => ({
    ...at(`/c/${index}`),
    discriminator: 'flood:medium',
    details: { count: 100, bytes: 1 },
  });
  const findings = [
    ...times(9, (index) => at(`/a/${index}`)),
    ...times(9, (index) => at(`/b/${index}/f`, 1)),
    ...times(9, rollUp),
  ];
  expect(foldedRows(findings)).toHaveLength(27);
});

test.each([
  ['bunched', (index) => at(`/var/lib/app/${index}`)],
  ['scattered', (index) => at(`/var/lib/app${index}/file`)],
  ['larger', (index) => at(`/var/lib/app/${index}/file`, 1000)],
])('%s findings do not crowd out another place', (_name, make) => {
  const rows = chooseRows(foldedRows([...times(500, make), at('/var/lib/zz/file', 1), at('/var/log/x')]), 6);
  expect(labels(rows)).toEqual(expect.arrayContaining(['/var/lib/zz/file', '/var/log/x']));
});

test('a roll-up from another version of the agent is read with care', () => {
  expect(rollUpOf({ discriminator: 'flood:acl', details: { count: 3, examples: ['/a', 7] } })).toEqual({
    count: 3,
    examples: ['/a'],
  });
  expect(rollUpOf({ discriminator: 'flood:medium', details: { count: 'many' } })).toBeUndefined();
  expect(rollUpOf({ details: { count: 3 } })).toBeUndefined();
});

test('folding loses nothing, and a short list keeps the worst and the largest', () => {
  const path = fc.tuple(fc.constantFrom('/a', '/a/b', '/c'), fc.constantFrom('core.', 'x'), fc.nat(50));
  const size = fc.option(fc.nat(2e7), { nil: undefined });
  const one = fc
    .tuple(path, size, fc.constantFrom(...SEVERITIES))
    .map(([[directory, stem, number], bytes, severity]) => at(`${directory}/${stem}${number}`, bytes, severity));
  const property = fc.property(
    fc.array(one, { maxLength: 200, size: 'max' }),
    fc.integer({ min: 1, max: 20 }),
    (findings, limit) => {
      const rows = foldedRows(findings);
      const listed = rows.flatMap((row) => row.findings);
      expect([listed.length, new Set(listed).size]).toEqual([findings.length, findings.length]);

      const chosen = chooseRows(rows, limit);
      const severities = (some) => some.map((row) => row.findings[0].severity);
      expect(severities(chosen)).toEqual(severities(rows.slice(0, limit)));
      if (rows[0]?.bytes !== undefined) expect(chosen[0]).toBe(rows[0]);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 100 });
});
