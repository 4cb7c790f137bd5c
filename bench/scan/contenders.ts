// The programs that are measured, each with the test of its answer.
import assert from 'node:assert/strict';
import { fileURLToPath } from 'node:url';
import { isFlood, type ScanReport } from '@hierwatch/contracts';
import type { Contender } from './measure.ts';
import type { BenchTree } from './trees.ts';

const AGENT = fileURLToPath(new URL('../../apps/agent/bin/hierwatch-agent.js', import.meta.url));
// Of the content that Debian ships, only Ubuntu's has a check for unowned files.
const OVAL = '/usr/share/xml/scap/ssg/content/ssg-ubuntu2204-oval.xml';
const OVAL_CHECKS = [
  'file_permissions_unauthorized_world_writable',
  'dir_perms_world_writable_sticky_bits',
  'no_files_unowned_by_user',
];
/** /tmp and /var/tmp. */
const STICKY_DIRECTORIES = 2;

export function scanCommand(root: string, config = '/dev/null'): string[] {
  return [process.execPath, AGENT, 'scan', '--root', root, '--config', config, '--format', 'json'];
}

/** With every default rule and, unless `threads` is given, the default number of threads. */
export function agent(tree: BenchTree, threads?: number): Contender {
  return {
    name: threads ? `hierwatch-agent --threads ${threads}` : 'hierwatch-agent',
    command: [...scanCommand(tree.root), '--as-of', tree.madeAt],
    environment: threads ? { HIERWATCH_THREADS: String(threads) } : {},
    check(output, status): void {
      assert.equal(status, 1);
      const { entriesScanned, gaps, skipped, findings: listed }: ScanReport = JSON.parse(output);
      const findings: Record<string, number> = {};
      for (const finding of listed) {
        findings[finding.rule] =
          (findings[finding.rule] ?? 0) + (isFlood(finding) ? Number(finding.details?.count) : 1);
      }
      assert.deepEqual(
        { entriesScanned, gaps, skipped, findings },
        { entriesScanned: tree.entries, gaps: [], skipped: [], findings: tree.findings },
      );
    },
  };
}

/** One pass for world-writable entries. It prints a byte for each, so that output costs it nothing. */
export function finder(program: 'find' | 'bfs', tree: BenchTree): Contender {
  const { 'world-writable-file': files = 0, 'world-writable-dir': directories = 0 } = tree.findings;
  return {
    name: `${program} -perm -002`,
    command: [program, tree.root, '-perm', '-002', '-printf', '%y'],
    check(output, status): void {
      assert.equal(status, 0);
      // Every symlink has mode 0777.
      assert.equal(output.replaceAll('l', '').length, files + directories + STICKY_DIRECTORIES);
    },
  };
}

export function openScap(tree: BenchTree): Contender {
  const script = 'for id; do oscap oval eval --skip-valid --id "oval:ssg-$id:def:1" "$0" || exit; done';
  return {
    name: 'OpenSCAP, three checks',
    command: ['sh', '-c', script, OVAL, ...OVAL_CHECKS],
    environment: { OSCAP_PROBE_ROOT: tree.root },
    check(output, status): void {
      assert.equal(status, 0, 'It needs the Debian packages openscap-scanner and ssg-debderived.');
      assert.equal(output.match(/^Definition .*: false$/gm)?.length, OVAL_CHECKS.length, output);
    },
  };
}
