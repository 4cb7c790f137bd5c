import { scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { findingsOf } from '../../testing/index.ts';
import { tmpfilesLegacy } from './tmpfiles-legacy.ts';

const FILE = '/etc/tmpfiles.d/a.conf';

test.each([
  ['d /var/run/shop 0755', 'd /run/shop 0755'],
  ['F! /var/run/a - - - - text', 'f+! /run/a - - - - <content>'],
  ['m "/srv/a b" 0600', 'z "/srv/a b" 0600'],
])('"%s" should be "%s"', async (line, expected) => {
  const root = scratchRoot().file(FILE, line);
  expect(await findingsOf(tmpfilesLegacy, root)).toMatchObject([{ path: FILE, expected }]);
  expect(await findingsOf(tmpfilesLegacy, root.file(FILE, expected))).toEqual([]);
});

test('/var/run itself, a link to it, and F where there is no f+ are fine', async () => {
  const root = scratchRoot().file(FILE, 'L /var/run - - - - ../run\nL /a - - - - /var/run/a\nd /var/runner\nF /b');
  expect(await findingsOf(tmpfilesLegacy, root, { systemdVersion: 239 })).toEqual([]);
});
