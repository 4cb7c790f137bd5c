// The tmpfiles.d lines that bear on one path.
import { type Bytes, escapeBytes, isAtOrBelow, isBelow, parentPath, pathComponents } from '@hierwatch/contracts';
import { ifSeen } from '@hierwatch/linux';
import { expandGlob, isPlainType, type Line, matchesShield } from '@hierwatch/tmpfiles';
import { reportText } from '../engine/report-text.ts';
import type { Facts } from '../rule.ts';
import { renderLine } from '../rules/support/line-text.ts';
import type { LineExplanation } from './explanation.ts';

/** By line types: what the line does to the path that it names. */
const EFFECTS = {
  f: 'Creates this file at boot.',
  w: 'Writes to it at boot.',
  dvqQ: 'Creates this directory at boot, and sets its mode and owner.',
  D: 'Creates this directory and empties it at boot.',
  e: 'Adjusts this directory at boot, if it exists.',
  p: 'Creates this FIFO at boot.',
  L: 'Creates this symlink at boot.',
  cb: 'Creates this device at boot.',
  C: 'Copies it into place at boot.',
  x: 'Keeps cleanup away from it and its contents.',
  X: 'Keeps cleanup away from it, but not from its contents.',
  r: 'Removes it at boot, unless it is a directory with something in it.',
  R: 'Removes it and its contents at boot.',
  zZ: 'Sets its mode and owner at boot.',
  tT: 'Sets its extended attributes at boot.',
  hH: 'Sets its file attributes at boot.',
  aA: 'Sets its ACL at boot.',
  kK: 'Sets its capabilities at boot.',
};

/** What a line does to everything below the path that it names. */
const EFFECTS_BELOW = {
  D: 'Removes it at boot, with everything else in',
  R: 'Removes it at boot, with the whole of',
  x: 'Keeps cleanup away from the whole of',
  Z: 'Sets its mode and owner at boot, as for the whole of',
  T: 'Sets its extended attributes at boot, as for the whole of',
  H: 'Sets its file attributes at boot, as for the whole of',
  A: 'Sets its ACL at boot, as for the whole of',
  K: 'Sets its capabilities at boot, as for the whole of',
};

function effectIn(effects: Record<string, string>, { type }: Line): string | undefined {
  return Object.entries(effects).find(([types]) => types.includes(type))?.[1];
}

/** The path as the line would spell it, since the fixed part of a line's path may lead through symlinks. */
function spelledLike(line: Line, path: Bytes, { realPath }: Facts): Bytes {
  const fixed = parentPath(isPlainType(line.type) ? line.path : line.path.replace(/[*?[{\\].*/s, '_'));
  const real = realPath(fixed);
  return real !== fixed && isBelow(path, real) ? fixed + path.slice(real === '/' ? 0 : real.length) : path;
}

/** Which of a path and its ancestors a line names, the nearest first. Nothing on disk is listed. */
function namedBy(line: Line, path: Bytes): Bytes | undefined {
  if (isPlainType(line.type)) return isAtOrBelow(path, line.path) ? line.path : undefined;
  const names = pathComponents(path);
  if (line.type === 'x') {
    const lineage = names.map((_name, index) => `/${names.slice(0, index + 1).join('/')}`);
    return lineage.findLast((each) => matchesShield(line.path, each));
  }
  const matches = ifSeen(() =>
    expandGlob(line.path, {
      list: (directory) => names.slice(pathComponents(directory).length).slice(0, 1),
      exists: (each) => isAtOrBelow(path, each),
      isDirectory: (each) => isAtOrBelow(path, each),
    }),
  );
  return matches?.sort().at(-1);
}

function effectOn(path: Bytes, line: Line, facts: Facts): Bytes | undefined {
  const spelled = spelledLike(line, path, facts);
  const named = namedBy(line, spelled);
  if (named === undefined) return undefined;
  if (named === spelled) return effectIn(EFFECTS, line);
  const effect = effectIn(EFFECTS_BELOW, line);
  // Removal stops at a mount point.
  const isBeyondMount = 'DR'.includes(line.type) && isBelow(facts.tree.mounts.holding(path).path, named);
  return effect && !isBeyondMount ? `${effect} ${named}.` : undefined;
}

export function sourceOf({ source }: Line): Bytes {
  return `${source.file}:${source.line}`;
}

/** `cleanupEffects` holds the lines that cleanup brings to bear, with what each does. */
export function governingLines(path: Bytes, facts: Facts, cleanupEffects: Map<Line, Bytes>): LineExplanation[] {
  const { boot, timer } = facts.tmpfiles.config;
  const found = new Map<Bytes, { line: Line; effects: Bytes[] }>();
  const add = (line: Line, effect: Bytes): void => {
    found.set(sourceOf(line), { line, effects: [...(found.get(sourceOf(line))?.effects ?? []), effect] });
  };

  for (const line of boot.lines) {
    const effect = effectOn(path, line, facts);
    const isIdleShield = line.bootOnly && 'xX'.includes(line.type);
    if (effect)
      add(line, isIdleShield ? 'Does not shield it from the daily cleanup, which skips lines with "!".' : effect);
  }
  for (const [line, effect] of cleanupEffects) {
    if (!'xX'.includes(line.type) || !found.has(sourceOf(line))) add(line, effect);
  }
  const runsDaily = new Set(timer.lines.map(sourceOf));
  for (const { loser, winner } of boot.conflicts) {
    if (!effectOn(path, loser, facts) && !found.has(sourceOf(winner))) continue;
    add(loser, `Ignored${runsDaily.has(sourceOf(loser)) ? ' at boot' : ''}: it loses to ${sourceOf(winner)}.`);
  }

  return Array.from(found.values(), ({ line, effects }) => ({
    file: escapeBytes(line.source.file),
    line: line.source.line,
    text: reportText(renderLine(line)),
    effect: reportText(effects.join(' ')),
  }));
}
