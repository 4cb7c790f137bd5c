import { privateMounts } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { findingsOf, pathsFoundBy } from '../../testing/index.ts';
import { layout } from '../../testing/layouts.ts';
import { fileInDev as rule } from './file-in-dev.ts';

test('reports regular files outside the places meant for them', async () => {
  const root = layout(
    'dev/sdb= dev/.x/y= dev/shm2/a= dev/shm/a/b= dev/mqueue/q= dev/hugepages/p= dev/fd->sdb devel/a=',
  );
  expect(await pathsFoundBy(rule, root.fifo('/dev/initctl'))).toEqual(['/dev/.x/y', '/dev/sdb', '/dev/shm2/a']);
});

test('a file in place of /dev/null must be replaced, not just deleted', async () => {
  const root = layout('dev/null=');
  const [{ fix }] = await findingsOf(rule, root);
  expect(fix).toEqual({ advice: expect.stringContaining(`mknod -m 0666 ${root.path}/dev/null c 1 3`) });
});

test('looks into a mounted /dev', async (context) => {
  const mount = privateMounts(context);
  const root = layout('dev');
  mount(root, '/dev', '-t', 'tmpfs', 'none');
  expect(await pathsFoundBy(rule, root.file('/dev/nul'))).toEqual(['/dev/nul']);
});
