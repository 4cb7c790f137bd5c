// A plan remembers every name that it removes. So each line's directories are sized up first, by a walk that stops at
// a limit, and a line that passes it is planned without its removals.
import { type Bytes, isAtOrBelow } from '@hierwatch/contracts';
import { ifSeen, type Tree, UnseenError, type Visitor, walk } from '@hierwatch/linux';
import { expandGlob, type GlobSource, type Line } from '@hierwatch/tmpfiles';
import type { Exclusions } from './engine/exclusions.ts';
import type { Facts } from './rule.ts';

export type RunName = 'cleanup' | 'boot';

/** For one line. A boot removes all that it finds, so counting further would tell little. */
export const ENTRY_LIMITS: Record<RunName, number> = { cleanup: 200_000, boot: 20_000 };
/** All the lines of a run together may read as much as this many lines. */
const LINES_AT_THE_LIMIT = 4;
const EMPTY_AT_BOOT = ['/run', '/dev', '/proc', '/sys'];

class TooManyEntries extends Error {}

function globSourceOf(tree: Tree): GlobSource {
  return {
    // One unreadable directory must not hide the matches in others.
    *list(path): Generator<Bytes> {
      try {
        yield* tree.list(path);
      } catch (error) {
        if (!(error instanceof UnseenError)) throw error;
      }
    },
    exists: (path) => ifSeen(() => tree.lstat(path)) !== undefined,
    isDirectory: (path) => ifSeen(() => tree.stat(path))?.stat.type === 'directory',
  };
}

function directoriesEmptiedBy(tree: Tree, line: Line): Bytes[] {
  if (line.type !== 'D' && line.type !== 'R') return [];
  const paths = line.type === 'D' ? [line.path] : (ifSeen(() => expandGlob(line.path, globSourceOf(tree))) ?? []);
  return paths.flatMap((path) => {
    const found = ifSeen(() => tree.lstat(path));
    const lasts = found?.stat.type === 'directory' && !EMPTY_AT_BOOT.some((top) => isAtOrBelow(found.path, top));
    return lasts ? [found.path] : [];
  });
}

function sweptDirectories({ tree, tmpfiles }: Facts, run: RunName): Map<Line, Bytes[]> {
  if (run === 'boot')
    return new Map(tmpfiles.config.boot.lines.map((line) => [line, directoriesEmptiedBy(tree, line)]));
  const swept = new Map<Line, Bytes[]>();
  for (const { line, directory } of tmpfiles.cleanup.jobs().jobs) {
    if (line && !swept.get(line)?.push(directory)) swept.set(line, [directory]);
  }
  return swept;
}

/** The line still creates its directory, and still shields it from the cleanup of others. */
function withoutRemovals(line: Line, run: RunName): Line {
  if (run === 'boot') return { ...line, type: line.type === 'D' ? 'd' : 'x' };
  return { ...line, type: line.type === 'X' ? 'x' : line.type, age: undefined };
}

export function linesWithinLimits(
  facts: Facts,
  run: RunName,
  exclusions: Exclusions,
  maxEntries: number,
): { lines: Line[]; cutShort: { line: Line; message: string }[] } {
  const cutShort: { line: Line; message: string }[] = [];
  const swept = sweptDirectories(facts, run);
  const verb = run === 'boot' ? 'empties' : 'cleans';
  let leftInRun = LINES_AT_THE_LIMIT * maxEntries;

  const refuseExcluded = (path: Bytes): void => {
    if (exclusions.covering(path))
      throw new TooManyEntries(`What it ${verb} holds a place that is excluded from scans.`);
  };
  const sizeUp = (directories: Bytes[]): void => {
    let leftInLine = maxEntries;
    const counter: Visitor = {
      visit: (entry) => {
        if (--leftInLine < 0)
          throw new TooManyEntries(`What it ${verb} holds more than ${maxEntries.toLocaleString('en')} entries.`);
        if (--leftInRun < 0) throw new TooManyEntries('The lines before it took all the work that a report may cost.');
        if (exclusions.atRoot) refuseExcluded(entry.path);
        return entry.mount ? undefined : counter;
      },
      // The plan meets the same, and reports it.
      unseen: () => undefined,
    };
    for (const directory of directories) {
      refuseExcluded(directory);
      walk(facts.tree, directory, counter);
    }
  };

  const { boot, timer } = facts.tmpfiles.config;
  const lines = (run === 'boot' ? boot : timer).lines.flatMap((line) => {
    try {
      sizeUp(swept.get(line) ?? []);
      return run === 'boot' && exclusions.covering(line.path) ? [] : [line];
    } catch (error) {
      if (!(error instanceof TooManyEntries)) throw error;
      cutShort.push({ line, message: error.message });
      return [withoutRemovals(line, run)];
    }
  });
  return { lines, cutShort };
}
