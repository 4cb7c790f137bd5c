import { once } from 'node:events';
import { createServer } from 'node:net';
import { Tree } from '@hierwatch/linux';
import { scratchRoot } from '@hierwatch/linux/testing';
import { expect, onTestFinished, test } from 'vitest';
import { pathsFoundBy } from '../../testing/index.ts';
import { gatherFacts } from '../facts.ts';
import { socketOutsideRun as rule } from './socket-outside-run.ts';

test.each([
  ['/srv/app.sock', true],
  ['/running/app.sock', true],
  ['/tmp/.X11-unix/other', true],
  ['/run/app/app.sock', false],
  ['/tmp/.X11-unix/X0', false],
])('%s fails: %s', async (path, fails) => {
  expect(await pathsFoundBy(rule, scratchRoot().socket(path))).toEqual(fails ? [path] : []);
});

test('on a live host, says whether something listens, also if it bound the name through a symlink', async () => {
  const root = scratchRoot().socket('/real/dead').symlink('/link', 'real');
  const server = createServer().listen(`${root.path}/link/with space`);
  const host = Tree.open('/');
  onTestFinished(() => {
    server.close();
    host.close();
  });
  await once(server, 'listening');

  const found = [];
  const context = {
    facts: gatherFacts(host, { profile: 'default', asOf: new Date() }),
    report: (item) => found.push(item),
  };
  for (const name of ['with space', 'dead']) {
    const { path, stat } = host.lstat(`${root.path}/real/${name}`);
    rule.entries.check({ ...stat, path }, context, {});
  }
  expect(found.map(({ details }) => details.listening)).toEqual([true, false]);
  expect(found[0].message).toContain('a process is listening');
});
