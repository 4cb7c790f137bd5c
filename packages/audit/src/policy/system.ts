// Which system a rule is for.
import type { Facts } from '../rule.ts';

/** ID:VERSION_ID. Undefined if the root has no os-release. Throws UnseenError. */
export function systemOf({ osRelease }: Facts): string | undefined {
  const release = osRelease();
  return release && [release.get('ID') ?? 'linux', release.get('VERSION_ID')].filter(Boolean).join(':');
}

/** "rhel" and "rhel:9" both take in rhel:9.4, and neither takes in a system that only resembles it. */
export function isSystem(system: string | undefined, wanted: string): boolean {
  return system === wanted || (system?.startsWith(wanted + (wanted.includes(':') ? '.' : ':')) ?? false);
}
