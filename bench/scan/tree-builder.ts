import { chmodSync, lchownSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

/** What a right scan of a tree reports. */
export interface Contents {
  /** With the root itself. */
  entries: number;
  directories: number;
  /** The number of findings, by rule. A rule that is not named has none. */
  findings: Record<string, number>;
}

/** Makes a root, and keeps count of what it holds. Paths are as seen from inside it; parents are made as needed. */
export class TreeBuilder {
  readonly contents: Contents = { entries: 1, directories: 1, findings: {} };
  private readonly directories = new Set(['/']);
  private seed = 1;

  constructor(private readonly root: string) {
    process.umask(0);
    mkdirSync(root, { mode: 0o755 });
  }

  /** From 0 to below 1, and the same in every run. */
  random(): number {
    this.seed = (this.seed * 48_271) % 2_147_483_647;
    return this.seed / 2_147_483_647;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[Math.floor(this.random() * items.length)] as Item;
  }

  directory(path: string, mode = 0o755, owner = 0): void {
    if (this.directories.has(path)) return;
    this.make(path, owner, (at) => mkdirSync(at, { mode }));
    this.directories.add(path);
    this.contents.directories += 1;
  }

  file(path: string, mode = 0o644, owner = 0, content = ''): void {
    this.make(path, owner, (at) => writeFileSync(at, content, { mode, flag: 'wx' }));
    if (mode > 0o777) chmodSync(this.root + path, mode);
  }

  symlink(path: string, target: string, owner = 0): void {
    this.make(path, owner, (at) => symlinkSync(target, at));
  }

  expect(rule: string): void {
    this.contents.findings[rule] = (this.contents.findings[rule] ?? 0) + 1;
  }

  private make(path: string, owner: number, create: (at: string) => void): void {
    this.directory(dirname(path));
    create(this.root + path);
    if (owner !== 0) lchownSync(this.root + path, owner, owner);
    this.contents.entries += 1;
  }
}
