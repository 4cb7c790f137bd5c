import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { escapeBytes, type ScanReport, toBytes, unescapeBytes } from '@hierwatch/contracts';
import { scanCommand } from './contenders.ts';
import type { Contender } from './measure.ts';

/** A live system changes between two passes. */
const TOLERANCE = 0.02;

function outputOf([program = '', ...args]: string[]): string {
  const { stdout, stderr } = spawnSync(program, args, { encoding: 'utf8', maxBuffer: 2 ** 29 });
  if (!stdout) throw new Error(`${program} printed nothing. ${stderr}`);
  return stdout;
}

/** The agent and its peers on an existing root. The peers leave out what the agent does, and all leave out `scratch`. */
export function realRoot(
  root: string,
  scratch: string,
): { entries: number; contenders: [Contender, Contender, Contender] } {
  const config = join(scratch, 'real-root.toml');
  const inside = relative(root, scratch);
  const exclude = inside.startsWith('..') ? [] : [escapeBytes(toBytes(`/${inside}`))];
  writeFileSync(config, exclude.length > 0 ? `exclude = ${JSON.stringify(exclude)}\n` : '', { mode: 0o600 });
  const command = scanCommand(root, config);

  const { skipped }: ScanReport = JSON.parse(outputOf(command));
  const places = skipped
    .filter(({ rules }) => !rules)
    .map(({ path }) => join(root, Buffer.from(unescapeBytes(path), 'latin1').toString()).replace(/[*?[\\]/g, '\\$&'));
  // Only directories are compared with the list, which keeps its cost to the peers small.
  const prune = [
    '-type',
    'd',
    '(',
    '-false',
    ...places.flatMap((place) => ['-o', '-path', place]),
    ')',
    '-prune',
    '-o',
  ];
  const entries = outputOf(['find', root, ...prune, '-printf', '.']).length;

  const peer = (program: string): Contender => ({
    name: `${program} -perm -002`,
    command: [program, root, ...prune, '-perm', '-002', '-printf', '%y'],
    check: (output) => assert.notEqual(output, ''),
  });
  const check = (output: string): void => {
    const { entriesScanned }: ScanReport = JSON.parse(output);
    assert.ok(Math.abs(entriesScanned / entries - 1) < TOLERANCE, `${entriesScanned} entries; find saw ${entries}.`);
  };
  return { entries, contenders: [{ name: 'hierwatch-agent', command, check }, peer('find'), peer('bfs')] };
}
