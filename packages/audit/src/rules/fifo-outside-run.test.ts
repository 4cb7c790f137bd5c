import { scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { pathsFoundBy } from '../../testing/index.ts';
import { fifoOutsideRun as rule } from './fifo-outside-run.ts';

test.each([
  ['/srv/pipe', true],
  ['/running/pipe', true],
  ['/srv/run/pipe', true],
  ['/run/initctl', false],
  ['/run/a/b', false],
])('%s fails: %s', async (path, fails) => {
  expect(await pathsFoundBy(rule, scratchRoot().fifo(path).symlink('/link', path))).toEqual(fails ? [path] : []);
});
