import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { privateMounts, scratchRoot } from '@hierwatch/linux/testing';
import { expect } from 'vitest';

/** A tmpfs that only this test and the processes that it then starts can see. */
export function smallDisk(context, size: string) {
  const mount = privateMounts(context);
  const root = scratchRoot().directory('/disk');
  mount(root, '/disk', '-t', 'tmpfs', '-o', `size=${size},mode=700`, 'tmpfs');
  const path = `${root.path}/disk`;
  const filler = `${path}/filler`;
  return {
    path,
    mountAt(directory: string) {
      mkdirSync(directory, { recursive: true });
      mount({ path: directory }, '', '--bind', path);
    },
    fill() {
      expect(() => {
        for (;;) writeFileSync(filler, Buffer.alloc(2 ** 20), { flag: 'a' });
      }).toThrow(/ENOSPC/);
    },
    free: () => rmSync(filler),
  };
}
