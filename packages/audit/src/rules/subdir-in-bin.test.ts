import { expect, test } from 'vitest';
import { pathsFoundBy, scanRoot } from '../../testing/index.ts';
import { layout } from '../../testing/layouts.ts';
import { subdirInBin as rule } from './subdir-in-bin.ts';

test('reports each real directory once, and no link or lookalike', async () => {
  const root = layout(
    'usr/bin/a/deep bin->usr/bin usr/bin/X11->. usr/bin/ls= sbin/b usr/local/sbin/c opt/bin/d usr/bin2/e',
  );
  expect(await pathsFoundBy(rule, root)).toEqual(['/sbin/b', '/usr/bin/a', '/usr/local/sbin/c']);
});

test('only the fhs profile minds Arch’s Perl directories', async () => {
  const root = layout('usr/bin/core_perl');
  expect(await scanRoot(root, { rules: [rule] })).toMatchObject({ findings: [], exempted: [{}] });
  expect(await pathsFoundBy(rule, root, { profile: 'fhs' })).toEqual(['/usr/bin/core_perl']);
});
