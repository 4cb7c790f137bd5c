// The server's layers. Imports point only down this list, and one folder writes the fleet's history.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, test } from 'vitest';

const LAYERS = ['entry', 'operations', 'reporting', 'views', 'ingest', 'fleet', 'access', 'platform', 'generated'];
const SOURCE = join(import.meta.dirname, '..');
const files = readdirSync(SOURCE, { recursive: true, encoding: 'utf8' })
  .filter((file) => /\.ts$/.test(file) && !/\.test\.ts$|(^|\/)testing\/|^generated\//.test(file))
  .map((file) => ({ file, text: readFileSync(join(SOURCE, file), 'utf8') }));
const rankOf = (file: string) => LAYERS.indexOf(file.split('/')[0]);

test('every file is in a layer', () => {
  expect(files.length).toBeGreaterThan(100);
  expect(files.map(({ file }) => file).filter((file) => rankOf(file) < 0)).toEqual([]);
});

test('no import points up', () => {
  const upward = files.flatMap(({ file, text }) =>
    Array.from(text.matchAll(/(?:from |import ?\(?)'(\.[^']+\.ts)'/g), ([, path]) =>
      relative(SOURCE, join(SOURCE, dirname(file), path)),
    )
      .filter((target) => rankOf(target) < rankOf(file))
      .map((target) => `${file} -> ${target}`),
  );
  expect(upward).toEqual([]);
});

test("only fleet/history writes findings, scans and hosts' compliance", () => {
  const tables = 'Finding|FindingRevision|WaivedPeriod|LabelPeriod|Standing|Scan';
  const writes = [
    new RegExp(`\\b(?:${tables})\\.(?:create|update|upsert|delete)`, 'i'),
    new RegExp(`(?:INSERT INTO|UPDATE|DELETE FROM) "(?:${tables})"`),
    /UPDATE "Host"[^`]*"(?:scannedState|latestScanId|digest)"|data: \{[^}]*\b(?:scannedState|latestScanId|lastScannedAt)\b/,
  ];
  const writers = files.filter(({ text }) => writes.some((pattern) => pattern.test(text))).map(({ file }) => file);
  expect(writers).toContain('fleet/history/finding-statements.ts');
  expect(writers.filter((file) => !file.startsWith('fleet/history/'))).toEqual([]);
});
