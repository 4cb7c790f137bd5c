import { scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { findingsOf, scanRoot } from '../../testing/index.ts';
import { tmpfilesInvalid } from './tmpfiles-invalid.ts';

const FILE = '/etc/tmpfiles.d/app.conf';
const findingsFor = (content) => findingsOf(tmpfilesInvalid, scratchRoot().file(FILE, content));

test('valid lines, and invalid ones in a file that is overridden, pass', async () => {
  const root = scratchRoot().file(FILE, 'd /a 0755 root 4242 10d\r\n').file('/usr/lib/tmpfiles.d/app.conf', 'bad');
  expect(await findingsOf(tmpfilesInvalid, root)).toEqual([]);
});

test.each([
  ['d /a 0755 ghost', 'The user "ghost" does not exist'],
  ['d! /a 0999', 'The mode "0999"'],
  ['d /a - - - 10D', 'The age "10D"'],
  ['d a', 'not absolute'],
  ['d /%Z', 'unknown specifier %Z'],
  [Buffer.from('\ufeffd /a\nd /b\n'), 'byte order mark'],
  [Buffer.from('\ufeffd /a\nd /b\n', 'utf16le'), 'UTF-16'],
])('%s is one finding that names its cause', async (content, cause) => {
  expect(await findingsFor(content)).toMatchObject([
    { path: FILE, source: { file: FILE, line: 1 }, message: expect.stringContaining(cause) },
  ]);
});

test('findings on one file are told apart, wherever their lines move', async () => {
  const discriminators = async (content) => (await findingsFor(content)).map((each) => each.discriminator).sort();
  const before = await discriminators('d /a 9\nd /b 9\nd /b 9');
  expect(new Set(before).size).toBe(3);
  expect(await discriminators('# note\nd /b 9\nd /a 9\nd /b 9')).toEqual(before);
});

test('a file that cannot be read is a gap', async () => {
  const report = await scanRoot(scratchRoot().fifo(FILE), { rules: [tmpfilesInvalid] });
  expect(report).toMatchObject({ complete: false, findings: [], gaps: [{ path: FILE }] });
});
