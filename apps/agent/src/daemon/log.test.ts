import { expect, test } from 'vitest';
import { Log } from './log.ts';

test('a problem is logged when it begins, changes and ends', () => {
  const lines = [];
  const log = new Log((line) => lines.push(line), false);
  log.solved('check-in', 'Never broken.');
  for (const text of ['HTTP 429: wait 42 s', 'HTTP 429: wait 9 s', 'HTTP 502: wait 9 s']) log.problem('check-in', text);
  log.problem('delivery', 'HTTP 502: wait 9 s');
  log.solved('check-in', 'Mended.');
  expect(lines).toEqual(['HTTP 429: wait 42 s', 'HTTP 502: wait 9 s', 'Mended.']);
});

test('a server’s text stays one line, which the journal takes as a warning', () => {
  const lines = [];
  new Log((line) => lines.push(line), true).warn('no\n<0>forged\x1b[2J');
  expect(lines).toEqual(['<4>no\\x0a<0>forged\\x1b[2J']);
});
