// The policies that lie on this host.
import { resolve } from 'node:path';
import type { GivenPolicy } from '@hierwatch/audit';
import { POLICY_LIMITS } from '@hierwatch/contracts';
import { type ConfigFile, readDropIns } from '../config/files.ts';
import { readSmallTextFile } from '../text-file.ts';

const POLICY_DIRECTORY = '/etc/hierwatch/policy.d';

export function readPolicyFile(path: string): ConfigFile {
  return { path, text: readSmallTextFile(path, POLICY_LIMITS.bytes) };
}

/** Those in policy.d by name, and then the named ones. Throws at the first mistake. */
export async function loadLocalPolicies(named: string[] = [], directory = POLICY_DIRECTORY): Promise<GivenPolicy[]> {
  const files = [...readDropIns(directory), ...named.map(readPolicyFile)];
  const given = new Map<string, GivenPolicy>();
  for (const file of new Map(files.map((each) => [resolve(each.path), each])).values()) {
    // The parser takes longer to load than a small tree does to scan.
    const policy = await (await import('@hierwatch/audit/policy')).parsePolicy(file);
    const { name } = policy;
    const other = given.get(name);
    if (other) throw new Error(`${file.path}: the policy in ${other.file} is named "${name}" too.`);
    given.set(name, { name, mode: 'active', file: resolve(file.path), policy });
  }
  return [...given.values()];
}
