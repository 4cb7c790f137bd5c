import { type Bytes, compareBytes } from '@hierwatch/contracts';
import type { Conflict, InvalidLine, Line, LineSet } from '../line.ts';
import { behaviourOf } from '../versions.ts';
import { canDonateAge, findDonor, inheritAge } from './donors.ts';
import { isOwningType, isPlainType } from './line-types.ts';

interface PathLines {
  lines: Line[];
  /** The first owning line for each distinct set of fields. Only `w+` lines make it more than one. */
  owners: Map<string, Line>;
  /** The first owning line that is no `w+`. */
  exclusive?: Line;
  /** The first `X` line, whose age may change as later files are read. */
  exclusion?: Line;
}

/** What two owning lines must share. The type and the modifiers are no part of it. */
function fieldsOf({ argument, mode, user, group, age }: Line): string {
  return JSON.stringify([argument ?? '', mode, user, group, age]);
}

function isAppend(line: Line): boolean {
  return line.type === 'w' && line.plus;
}

/** Takes the line's claim to its path, or gives the earlier line that defeats it. */
function claim(held: PathLines, line: Line, asItStands: (rival: Line) => Line): Line | undefined {
  const fields = fieldsOf(line);
  const rivals = isAppend(line) ? [held.exclusive] : [...held.owners.values()];
  for (const written of [...rivals, held.exclusion]) {
    const rival = written && asItStands(written);
    if (rival && fieldsOf(rival) !== fields) return rival;
  }
  if (!held.owners.has(fields)) held.owners.set(fields, line);
  if (!isAppend(line)) held.exclusive ??= line;
  if (line.type === 'X') held.exclusion ??= line;
  return undefined;
}

/** After each file, systemd gives every `X` line its donor's age, and that is what a later file's line is set against. */
function withAgeSoFar(rival: Line, later: Line, donors: Line[], systemdVersion: number): Line {
  if (rival.type !== 'X' || rival.source.file === later.source.file) return rival;
  const donor = findDonor(
    rival,
    donors.filter(({ source }) => source.file !== later.source.file),
  );
  return donor?.age ? { ...rival, age: inheritAge(rival, donor.age, behaviourOf(systemdVersion)) } : rival;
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
  const donors: Line[] = [];
  for (const line of valid) {
    const table = isPlainType(line.type) ? plain : globs;
    const held: PathLines = table.get(line.path) ?? { lines: [], owners: new Map() };
    table.set(line.path, held);
    // A line that waits for a credential is usually dropped, so it is not set against the others.
    const asItStands = (rival: Line): Line => withAgeSoFar(rival, line, donors, systemdVersion);
    const winner = isOwningType(line.type) && !line.fromCredential ? claim(held, line, asItStands) : undefined;
    if (winner) conflicts.push({ loser: line, winner });
    else held.lines.push(line);
    if (!winner && canDonateAge(line)) donors.push(line);
  }
  const lines = [...plain.values(), ...globs.values()].flatMap((held) => held.lines.sort(inRunningOrder));
  return { systemdVersion, lines, invalid, conflicts };
}
