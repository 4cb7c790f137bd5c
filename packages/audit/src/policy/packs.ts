// The benchmarks' filesystem controls, as policies. The builds put the folder benchmarks/ beside their bundles.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Policy } from './policy.ts';
import { readPolicy } from './read.ts';

export interface Pack {
  /** That of its policy, and so the start of its rules' ids. */
  name: 'cis' | 'stig';
  os: string;
  benchmark: { name: string; version: string };
  files: string[];
}

export const PACKS: Pack[] = [
  {
    name: 'cis',
    os: 'debian:12',
    benchmark: { name: 'CIS Debian Linux 12', version: '1.1.0' },
    files: ['cis', 'cis-debian-and-ubuntu', 'cis-debian-12'],
  },
  {
    name: 'cis',
    os: 'ubuntu:24.04',
    benchmark: { name: 'CIS Ubuntu Linux 24.04 LTS', version: '1.0.0' },
    files: ['cis', 'cis-debian-and-ubuntu', 'cis-ubuntu-24.04'],
  },
  {
    name: 'cis',
    os: 'rhel:9',
    benchmark: { name: 'CIS Red Hat Enterprise Linux 9', version: '2.0.0' },
    files: ['cis', 'cis-rhel-9'],
  },
  { name: 'stig', os: 'rhel:9', benchmark: { name: 'DISA STIG for RHEL 9', version: 'V2R9' }, files: ['stig-rhel-9'] },
];

export async function readPack({ name, benchmark, files }: Pack): Promise<Policy> {
  const parts = await Promise.all(
    files.map((file) => {
      const path = join(import.meta.dirname, 'benchmarks', `${file}.toml`);
      return readPolicy({ path, text: readFileSync(path, 'utf8') }, async () => []);
    }),
  );
  const controlTitles = Object.assign({}, ...parts.map((part) => part.controlTitles));
  return {
    name,
    benchmark,
    benchmarks: [],
    exclude: [],
    ruleSettings: {},
    controlTitles,
    rules: parts.flatMap(({ rules }) => rules),
  };
}
