import { execFileSync } from 'node:child_process';
import { existsSync, lstatSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { allFindings, oneDirectory, server } from './layouts.ts';
import { type Contents, TreeBuilder } from './tree-builder.ts';

const LAYOUTS = { server, 'one-directory': oneDirectory, findings: allFindings };
export type Layout = keyof typeof LAYOUTS;

/** Raise it when a layout changes, so that cached trees are made again. */
const LAYOUT_VERSION = 2;

export interface BenchTree extends Contents {
  root: string;
  /** Ages are judged at this time, so that a cached tree does not go stale. */
  madeAt: string;
}

/** The trees hold setuid files and world-writable directories, so nobody else may reach them. */
export function prepareScratch(scratch: string): void {
  mkdirSync(scratch, { recursive: true, mode: 0o700 });
  const { uid, mode } = lstatSync(scratch);
  if (uid !== 0 || mode & 0o077) throw new Error(`${scratch} must be new, or a directory of root's with mode 0700.`);
}

/** Makes the tree, unless the scratch folder has it. Its manifest is written last, so half a tree is never used. */
export function cachedTree(scratch: string, layout: Layout, size: number): BenchTree {
  const root = join(scratch, `${layout}-${size}-v${LAYOUT_VERSION}`);
  const manifest = `${root}.json`;
  if (!existsSync(manifest)) {
    console.error(`Making ${root}`);
    execFileSync('rm', ['-rf', '--one-file-system', root]);
    const tree = new TreeBuilder(root);
    LAYOUTS[layout](tree, size);
    execFileSync('sync', ['--file-system', root]);
    writeFileSync(manifest, JSON.stringify({ ...tree.contents, madeAt: new Date() }), { mode: 0o600 });
  }
  return { ...JSON.parse(readFileSync(manifest, 'utf8')), root };
}
