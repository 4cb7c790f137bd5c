// Where a tmpfiles.d line would bring a fault back at the next boot, the fix is a change to tmpfiles.d.
import { type Bytes, baseName, formatMode } from '@hierwatch/contracts';
import type { Entry } from '@hierwatch/linux';
import type { Line } from '@hierwatch/tmpfiles';
import type { Facts } from '../rule.ts';
import { type Edits, fieldWord, renderLine } from '../rules/support/line-text.ts';
import type { AllowedAccounts } from './accounts.ts';
import type { EntryJudge, Faults } from './judge-entry.ts';
import type { Fix } from './path-fix.ts';

function editsFor({ mode, user, group }: Line, path: Bytes, { demands, owners, groups }: EntryJudge): Edits {
  const { maxMode = 0o7777, minMode = 0 } = demands;
  const wantedId = (allowed: AllowedAccounts | undefined): Bytes => String(allowed?.firstId(path) ?? 'NAME');
  const isWrong = (field: typeof user, allowed: AllowedAccounts | undefined): boolean =>
    field?.id !== undefined && !field.createOnly && allowed?.has(field.id, { path }) === false;
  const wantedMode = mode && !mode.createOnly ? (mode.bits & maxMode) | minMode : mode?.bits;
  return {
    ...(wantedMode !== mode?.bits && { mode: formatMode(wantedMode as number) }),
    ...(isWrong(user, owners) && { user: wantedId(owners) }),
    ...(isWrong(group, groups) && { group: wantedId(groups) }),
  };
}

/** A line about a tree or a pattern stays as it is: a file's mode would close the directories that it also covers. */
function changeTo(line: Line, path: Bytes, edits: Edits): Bytes {
  const number = line.source.line;
  if (line.type !== 'Z' && !/[*?[]/.test(line.path)) return `change line ${number} to \`${renderLine(line, edits)}\``;
  const literal = path.replace(/[*?[\\]/g, '\\$&').replaceAll('%', '%%');
  const own = ['z', fieldWord(literal), edits.mode ?? '-', edits.user ?? '-', edits.group ?? '-'].join(' ');
  return `narrow line ${number}, which covers other paths too, or add the line \`${own}\` after it`;
}

function fixAt({ source }: Line, change: Bytes): Fix {
  const where = source.file.startsWith('/etc/')
    ? `In ${source.file}`
    : `Copy ${source.file} to /etc/tmpfiles.d/${baseName(source.file)}, and there`;
  const advice = `A tmpfiles.d line would undo a fix at the next boot. ${where}, ${change}.`;
  return { advice, source, floodKind: 'tmpfiles' };
}

export function lineFix({ path }: Entry, faults: Faults, judge: EntryJudge, { tmpfiles }: Facts): Fix | undefined {
  const lines = [
    (faults.extraBits || faults.missingBits) && tmpfiles.modeLineFor(path),
    faults.owner && tmpfiles.ownerLineFor(path),
    faults.group && tmpfiles.groupLineFor(path),
  ];
  for (const line of lines) {
    const edits = line ? editsFor(line, path, judge) : {};
    if (line && Object.keys(edits).length > 0) return fixAt(line, changeTo(line, path, edits));
  }
  const aclLine = faults.aclEntries.length > 0 && tmpfiles.aclLineFor(path);
  if (!aclLine) return undefined;
  return fixAt(aclLine, `take what the rule forbids out of line ${aclLine.source.line}, \`${renderLine(aclLine)}\``);
}
