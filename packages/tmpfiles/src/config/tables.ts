import { type Bytes, compareBytes } from '@hierwatch/contracts';
import type { Conflict, InvalidLine, Line, LineSet } from '../line.ts';
import { type Behaviour, behaviourOf } from '../versions.ts';
import { canProvideAge, findAgeSource, inheritAge } from './age-inheritance.ts';
import { isOwningType, isPlainType } from './line-types.ts';

interface PathLines {
  lines: Line[];
  /** The first owning line for each distinct set of fields. Only lines with `+` can add a second set. */
  owners: Map<string, Line>;
  /** The first owning line that is no `w+`. */
  exclusive?: Line;
  /** The first `X` line, whose age may change as later files are read. */
  exclusion?: Line;
}

/** What two owning lines must have in common. The type matters only through its default mode. */
function fieldsOf({ type, argument, mode, user, group, age }: Line): string {
  const defaultMode = 'dDvqQ'.includes(type) ? 0o755 : 0o644;
  return JSON.stringify([argument ?? '', mode ?? defaultMode, user, group, age]);
}

function isAppend(line: Line): boolean {
  return line.type === 'w' && line.plus;
}

/** The earlier line that makes systemd drop this one as a duplicate. */
function findWinner(samePath: PathLines, line: Line, withCurrentAge: (earlier: Line) => Line): Line | undefined {
  const fields = fieldsOf(line);
  const candidates = isAppend(line) ? [samePath.exclusive] : [...samePath.owners.values()];
  for (const candidate of [...candidates, samePath.exclusion]) {
    const earlier = candidate && withCurrentAge(candidate);
    if (earlier && fieldsOf(earlier) !== fields) return earlier;
  }
  return undefined;
}

function addOwner(samePath: PathLines, line: Line): void {
  const fields = fieldsOf(line);
  if (!samePath.owners.has(fields)) samePath.owners.set(fields, line);
  if (!isAppend(line)) samePath.exclusive ??= line;
  if (line.type === 'X') samePath.exclusion ??= line;
}

/** systemd fills in the age of `X` lines after each file, so a line of a later file is compared with that age. */
function withAgeSoFar(earlier: Line, later: Line, directoryLines: Line[], behaviour: Behaviour): Line {
  if (earlier.type !== 'X' || earlier.source.file === later.source.file) return earlier;
  const fromEarlierFiles = directoryLines.filter(({ source }) => source.file !== later.source.file);
  const ageSource = findAgeSource(earlier, fromEarlierFiles, behaviour);
  return ageSource?.age ? { ...earlier, age: inheritAge(earlier, ageSource.age, behaviour) } : earlier;
}

function inRunningOrder(a: Line, b: Line): number {
  const letterOf = (line: Line): string => line.words[0]?.[0] ?? line.type;
  return Number(isOwningType(b.type)) - Number(isOwningType(a.type)) || compareBytes(letterOf(a), letterOf(b));
}

/** Settles duplicates among valid lines, which come in reading order. */
export function buildLineSet(valid: Line[], invalid: InvalidLine[], systemdVersion: number): LineSet {
  const plain = new Map<Bytes, PathLines>();
  const globs = new Map<Bytes, PathLines>();
  const conflicts: Conflict[] = [];
  const directoryLines: Line[] = [];
  const behaviour = behaviourOf(systemdVersion);
  for (const line of valid) {
    const table = isPlainType(line.type) ? plain : globs;
    const samePath: PathLines = table.get(line.path) ?? { lines: [], owners: new Map() };
    table.set(line.path, samePath);
    // A line that needs a credential is usually dropped, so it is not compared with the others.
    if (isOwningType(line.type) && !line.fromCredential) {
      // `line.plus` is also set for `F`, which is not exempt.
      const isExempt = behaviour.plusLinesNeverConflict && line.words[0]?.includes('+');
      const withCurrentAge = (earlier: Line): Line => withAgeSoFar(earlier, line, directoryLines, behaviour);
      const winner = isExempt ? undefined : findWinner(samePath, line, withCurrentAge);
      if (winner) {
        conflicts.push({ loser: line, winner });
        continue;
      }
      addOwner(samePath, line);
    }
    samePath.lines.push(line);
    if (canProvideAge(line)) directoryLines.push(line);
  }
  const lines = [...plain.values(), ...globs.values()].flatMap((samePath) => samePath.lines.sort(inRunningOrder));
  return { systemdVersion, lines, invalid, conflicts };
}
