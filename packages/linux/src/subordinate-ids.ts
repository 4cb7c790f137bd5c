import type { Tree } from './tree.ts';
import { UnseenError } from './unseen.ts';

const MAX_FILE_BYTES = 64 * 2 ** 20;

/** The ids that /etc/subuid or /etc/subgid hands out for use in user namespaces. */
export class SubordinateIds {
  private readonly ranges: { first: number; count: number }[] = [];
  private unseen = false;

  constructor(tree: Tree, file: '/etc/subuid' | '/etc/subgid') {
    try {
      for (const line of tree.readFile(file, MAX_FILE_BYTES)?.split('\n') ?? []) {
        const match = /^[^#:][^:]*:(\d+):(\d+)$/.exec(line.trim());
        if (match) this.ranges.push({ first: Number(match[1]), count: Number(match[2]) });
      }
    } catch (error) {
      if (!(error instanceof UnseenError)) throw error;
      this.unseen = true;
    }
  }

  /** Undefined if the file could not be read. */
  includes(id: number): boolean | undefined {
    return this.unseen ? undefined : this.ranges.some(({ first, count }) => id >= first && id < first + count);
  }
}
