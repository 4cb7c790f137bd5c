import fc from 'fast-check';
import { expect, test } from 'vitest';
import { csvHeader, csvLines, csvRows } from './csv.ts';
import { parseCsv } from './testing/parse-csv.ts';

test.each(['=1+1', '+1', '-1', '@SUM(A1)', '\tx', '\rx', '  =cmd|calc', ' \tx', '\n=1', '\u00a0-2', '＝1'])(
  '%j cannot run as a formula',
  (text) => expect(parseCsv(csvLines([[text]]))).toEqual([[`'${text}`]]),
);

test('numbers stay numbers, and a file starts with a BOM', () => {
  const columns = { n: (n: number) => n, text: () => 'a=b "é"', none: () => null, yes: () => true };
  expect(csvHeader(columns) + csvRows(columns, [-1.5])).toBe(
    '\ufeff"n","text","none","yes"\r\n-1.5,"a=b ""é""",,"true"\r\n',
  );
});

test('any text comes back in its own cell, with at most an apostrophe in front', () => {
  const text = fc.string({ unit: fc.constantFrom(...'=+-@\t\r\n ",;a%😀') });
  const property = fc.property(fc.array(text, { minLength: 2 }), (record) => {
    const [cells = [], ...more] = parseCsv(csvLines([record]));
    expect(more).toEqual([]);
    expect(cells.map((cell) => cell.replace(/^'/, ''))).toEqual(record);
    expect(cells.filter((cell) => /^ *[=+\-@\t\r]/.test(cell))).toEqual([]);
  });
  fc.assert(property, { seed: 1 });
});
