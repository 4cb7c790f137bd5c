import type { Bytes, NodeType } from '@hierwatch/contracts';
import type { Observation } from '../rule.ts';
import { BUILT_IN_EXEMPTIONS } from './built-in.ts';
import { compilePathPatterns } from './path-pattern.ts';

/** A known, legitimate exception to a rule. It must match by path and by kind, and a device by number too. */
export interface Exemption {
  rule: string;
  /** See {@link compilePathPatterns}. */
  paths: Bytes[];
  type: NodeType;
  /** As "major:minor". */
  devices?: string[];
  reason: string;
}

const byRule = new Map<string, (Exemption & { pattern: RegExp })[]>();

export function exemptionFor(rule: string, { path, stat }: Observation): string | undefined {
  let candidates = byRule.get(rule);
  if (!candidates) {
    candidates = BUILT_IN_EXEMPTIONS.filter((exemption) => exemption.rule === rule).map((exemption) => ({
      ...exemption,
      pattern: compilePathPatterns(exemption.paths),
    }));
    byRule.set(rule, candidates);
  }
  return candidates.find(
    ({ type, devices, pattern }) =>
      type === stat?.type &&
      pattern.test(path) &&
      (devices?.includes(`${stat.deviceMajor}:${stat.deviceMinor}`) ?? true),
  )?.reason;
}
