import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { escapeBytes, formatMode, remedySchema } from '@hierwatch/contracts';
import { scratchRoot } from '@hierwatch/linux/testing';
import { expect } from 'vitest';
import { buildFixScript } from '../src/fix-script/index.ts';

const TYPES = {
  1: 'fifo',
  2: 'character-device',
  4: 'directory',
  6: 'block-device',
  8: 'file',
  10: 'symlink',
  12: 'socket',
};

/** A stored finding with this remedy, on the inode that is at `path` now. */
export function findingOn(root, path: string, remedy) {
  const { mode, uid, gid, ino } = fs.lstatSync(root.at(path), { throwIfNoEntry: false }) ?? {};
  const node = ino && { type: TYPES[mode >> 12], mode: formatMode(mode & 0o7777), uid, gid, inode: `${ino}` };
  const fix = { advice: 'Mend it.', remedy: remedySchema.parse(remedy) };
  return {
    rule: 'test',
    severity: 'high',
    path: escapeBytes(path),
    message: 'Bad.',
    observed: 'a',
    expected: 'b',
    node,
    fix,
  };
}

export const scriptOf = (root, findings) =>
  buildFixScript({ hostname: 'web-1', root: root.path, scannedAt: 'noon', findings });

/** The script as it behaves where these programs are not installed. */
export function withoutPrograms(script: string, ...programs: string[]) {
  const hidden = script.replace('have() { ', () => `have() { [[ ! $1 =~ ^(${programs.join('|')})$ ]] && `);
  expect(hidden).not.toBe(script);
  return hidden;
}

/**
 * Runs bash commands beside the script, which is ./fix.sh. As root they get a PID namespace, so that the script's
 * search for open files sees the test's own processes only.
 */
export function runBesideScript(script: string, commands: string, ...args: string[]) {
  const { path } = scratchRoot().file('/fix.sh', Buffer.from(script));
  const isolation = process.getuid() === 0 ? ['unshare', '--pid', '--fork', '--mount-proc', '--kill-child'] : [];
  const [program, ...rest] = [...isolation, 'bash', '-c', commands, 'bash', ...args];
  const { status, stdout, stderr } = spawnSync(program, rest, { cwd: path, encoding: 'latin1', timeout: 100_000 });
  expect(fs.readdirSync(path)).toEqual(['fix.sh']);
  return { status, stdout, stderr };
}

export const runScript = (script: string, ...args: string[]) => runBesideScript(script, 'bash fix.sh "$@"', ...args);

/** Each path's type, mode, owner and inode, with the times of all but directories. */
export function snapshot(root) {
  const format = String.raw`-printf '/%P\0%y %m %U:%G %i' \( -type d -o -printf ' %s %T@ %C@' \) -printf '\0'`;
  const options = { encoding: 'latin1', maxBuffer: 2 ** 26 } as const;
  const fields = execFileSync('sh', ['-c', `find "$1" ${format}`, 'sh', root.path], options).split('\0');
  return new Map(fields.flatMap((field, index) => (index % 2 ? [[fields[index - 1], field]] : [])));
}

export function changedPaths(before, after) {
  return [...new Set([...before.keys(), ...after.keys()])]
    .filter((path) => before.get(path) !== after.get(path))
    .sort();
}

/** Such as `644 0:0`. */
export function accessOf(root, path: string) {
  const { mode, uid, gid } = fs.lstatSync(root.at(path));
  return `${(mode & 0o7777).toString(8)} ${uid}:${gid}`;
}

/** Runs the script dry, for real, and again, and checks that only the real run changes anything. Returns that run. */
export function runThreeWays(root, script: string, ...args: string[]) {
  const before = snapshot(root);
  expect(runScript(script, '--dry-run', ...args).stderr).toBe('');
  expect(snapshot(root)).toEqual(before);
  const { stderr, ...outcome } = runScript(script, ...args);
  expect(stderr).toBe('');
  const after = snapshot(root);
  expect(runScript(script, ...args)).toEqual({
    status: outcome.status,
    stdout: expect.not.stringMatching(/^(changed|deleted|created|failed)/m),
    stderr: '',
  });
  expect(snapshot(root)).toEqual(after);
  return { ...outcome, changed: changedPaths(before, after) };
}
