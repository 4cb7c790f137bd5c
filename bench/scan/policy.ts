// The agent with a benchmark and a policy of 200 patterns.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ScanReport } from '@hierwatch/contracts';
import { agent } from './contenders.ts';
import type { Contender } from './measure.ts';
import type { BenchTree } from './trees.ts';

const RULES = 20;

/** Half of the patterns can match anywhere in the tree, or anywhere in one of its large parts. */
function patternsOf(rule: number): string[] {
  return [
    ...[`/etc/app${rule}/app.conf`, `/etc/app${rule}/*.conf`, `/srv/team${rule}/**`, `/opt/*/app${rule}/*`],
    ...[`/var/lib/app${rule}/**/*.db`, `/**/secret${rule}.key`, `/**/*.pem${rule}`, `/srv/**/id_${rule}*`],
    ...[`/var/**/keys${rule}/*`, `/usr/**/*${rule}.orig`],
  ];
}

export function agentWithPolicy(tree: BenchTree, scratch: string): Contender {
  const file = join(scratch, 'policy.toml');
  const rules = Array.from(
    { length: RULES },
    (_, rule) =>
      `[[path]]\nid = "r${rule}"\nmatch = ${JSON.stringify(patternsOf(rule))}\nmax-mode = "0640"\nowner = "root"\n`,
  );
  writeFileSync(file, ['name = "bench"\n', ...rules].join('\n'));
  return {
    name: 'hierwatch-agent, cis-l2 and 200 patterns',
    command: [...agent(tree).command, '--benchmark', 'cis-l2', '--policy', file],
    check(output, status): void {
      const { entriesScanned, gaps, controls = [] }: ScanReport = JSON.parse(output);
      const verdict = controls.find(({ id }) => id === '7.1.11')?.status;
      assert.deepEqual([status, entriesScanned, gaps, controls.length, verdict], [1, tree.entries, [], 67, 'fail']);
    },
  };
}
