// What a scan ran besides the built-in rules. It holds no result, so hosts that run the same share one ScanPart.

import type { ControlResult, PolicyRule, PolicySection } from '@hierwatch/contracts';
import type { Queries } from '../../platform/database/database.ts';
import { readParts } from './parts.ts';

export type ControlDefinition = Omit<ControlResult, 'status'>;

export interface PolicyPart extends PolicySection {
  controls: ControlDefinition[];
}

/** The agent lists the controls of benchmarks. Those that a team's own rules name are added here. */
export function toPolicyPart(policy: PolicySection, results: ControlResult[]): PolicyPart {
  const controls = new Map(results.map(({ status, ...control }) => [controlKey(control), control]));
  const ofBenchmarks = new Set(controls.keys());
  for (const { id, title, controls: named } of policy.rules) {
    for (const control of named.filter((each) => !ofBenchmarks.has(controlKey(each)))) {
      const known = controls.get(controlKey(control)) ?? { ...control, title, rules: [] };
      known.rules.push(id);
      controls.set(controlKey(control), known);
    }
  }
  return { ...policy, controls: [...controls.values()] };
}

export function controlKey({ benchmark, version, id }: PolicyRule['controls'][number]): string {
  return `${benchmark}\n${version}\n${id}`;
}

export async function readPolicyPart(queries: Queries, hash: string | null): Promise<PolicyPart | undefined> {
  return (await readParts<PolicyPart>(queries, [hash])).get(hash ?? '');
}
