import type { Bytes, NodeType, Profile } from '@hierwatch/contracts';
import { PathMatcher } from '../engine/path-matcher.ts';
import type { Observation } from '../rule.ts';
import { BUILT_IN_EXEMPTIONS } from './built-in.ts';

/** A known, legitimate exception to a rule. It must match by path and by kind, and a device by number too. */
export interface Exemption {
  rule: string;
  /** Patterns, as {@link PathMatcher} reads them. */
  paths: Bytes[];
  type: NodeType;
  /** As "major:minor". */
  devices?: string[];
  /** Absent: all of them. */
  profiles?: Profile[];
  reason: string;
}

/** Returns the reason why an observation of this rule is legitimate, if there is one. */
export function exemptionsOf(rule: string, profile: Profile): (observation: Observation) => string | undefined {
  const candidates = BUILT_IN_EXEMPTIONS.filter(
    (exemption) => exemption.rule === rule && (exemption.profiles?.includes(profile) ?? true),
  ).map((exemption) => ({ ...exemption, matcher: PathMatcher.of(exemption.paths) }));

  return ({ path, stat }) =>
    candidates.find(
      ({ type, devices, matcher }) =>
        // Without a stat it is a mount point that was left alone.
        type === (stat?.type ?? 'directory') &&
        matcher?.follow(path)?.matched &&
        (devices?.includes(`${stat?.deviceMajor}:${stat?.deviceMinor}`) ?? true),
    )?.reason;
}
