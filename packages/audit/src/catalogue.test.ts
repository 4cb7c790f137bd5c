import { readdirSync } from 'node:fs';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { catalogue } from './catalogue.ts';

test('each rule has a file and a test of its own name, and each file is in the catalogue', () => {
  const files = readdirSync(new URL('rules', import.meta.url)).filter(
    (name) => name.endsWith('.ts') && name !== 'index.ts',
  );
  expect(files.sort()).toEqual(catalogue.flatMap(({ id }) => [`${id}.ts`, `${id}.test.ts`]).sort());
});

test.each(catalogue)('$id says why it matters, how to fix it and where it comes from', (info) => {
  for (const text of [info.description, info.rationale, info.fix]) expect(text).toMatch(/^\S.{20,}\.$/);
  expect(info.references.length + info.controls.length).toBeGreaterThan(0);
});

test('the catalogue loads nothing that makes system calls', async () => {
  const entryPoints = [new URL('catalogue.ts', import.meta.url).pathname];
  const { metafile } = await build({
    entryPoints,
    bundle: true,
    write: false,
    metafile: true,
    platform: 'node',
    external: ['koffi'],
  });
  expect(Object.keys(metafile.inputs).filter((file) => /packages\/(linux|tmpfiles)\//.test(file))).toEqual([]);
});
