import { resolve } from 'node:path';
import { formatSize, type PlanChange, shellWord, type TmpfilesPlan, toBytes } from '@hierwatch/contracts';
import type { Colours } from './colours.ts';
import { counted, formatCount } from './wording.ts';

const ACTION_COLOUR: Record<string, 'green' | 'red'> = { create: 'green', remove: 'red', replace: 'red' };
const ACTION_WIDTH = 'set-attributes'.length;

function changeLine({ action, path, detail, bytes, file, line }: PlanChange, colours: Colours): string {
  const label = colours[ACTION_COLOUR[action] ?? 'yellow'](action.padEnd(ACTION_WIDTH));
  return `${label} ${colours.bold(path)}  ${detail}${bytes ? `, ${formatSize(bytes)}` : ''}  ${colours.dim(`${file}:${line}`)}`;
}

function summary({ totalChanges, changes, bytesFreed, operations, complete }: TmpfilesPlan): string {
  const unlisted = totalChanges - changes.length;
  const count = totalChanges === 0 ? 'No changes' : counted(totalChanges, 'change');
  const parts = [
    complete ? count : `${count} in what could be seen`,
    ...(unlisted > 0 ? [`${formatCount(unlisted)} of them not listed`] : []),
    ...(operations.includes('clean') || bytesFreed > 0 ? [`${formatSize(bytesFreed)} freed`] : []),
  ];
  return `${parts.join(', ')}. This was a dry run.`;
}

export function* planTextLines(plan: TmpfilesPlan, root: string, colours: Colours): Generator<string> {
  const flags = [...plan.operations, ...(plan.boot ? ['boot'] : [])].map((flag) => `--${flag}`);
  // Someone may copy the command from this heading, and it must then act on the image.
  if (resolve(root) !== '/') flags.push(`--root=${shellWord(toBytes(resolve(root)))}`);
  const asOf = plan.operations.includes('clean') ? ` at ${plan.asOf}` : '';
  yield `What ${colours.bold(`systemd-tmpfiles ${flags.join(' ')}`)} would do${asOf}, as systemd ${plan.systemdVersion}\n`;

  for (const change of plan.changes) yield changeLine(change, colours);
  if (plan.changes.length > 0) yield '';

  const sections = {
    'REJECTED LINES': plan.invalid.map(({ file, line, message }) => `${file}:${line}  ${message}`),
    'WOULD FAIL': plan.failures.map(({ path, file, line, message }) => `${file}:${line}  ${path}  ${message}`),
    'CANNOT BE PREDICTED': plan.unpredicted.map(({ path, file, line }) => `${file}:${line}  ${path}`),
    'NOT SEEN': plan.gaps.map(({ path, message }) => `${path}  ${message}`),
    SKIPPED: plan.skipped.map(({ path, message }) => `${path}  ${message}`),
  };
  for (const [title, rows] of Object.entries(sections)) {
    if (rows.length === 0) continue;
    yield `${colours.bold(title)} ${colours.dim(`(${formatCount(rows.length)})`)}`;
    for (const row of rows) yield `  ${row}`;
    yield '';
  }
  yield summary(plan);
}
