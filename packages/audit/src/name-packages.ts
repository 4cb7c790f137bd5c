import { escapeBytes, type Finding, unescapeBytes } from '@hierwatch/contracts';
import { ifSeen } from '@hierwatch/linux';
import type { Facts } from './rule.ts';

/** Fills in `package`, in place. The name is a courtesy: an unreadable database leaves it out, and is no gap. */
export function namePackages(findings: Finding[], { packages }: Pick<Facts, 'packages'>): void {
  for (const finding of findings) {
    const owner = ifSeen(() => packages.ownerOf(unescapeBytes(finding.path)));
    if (owner !== undefined) finding.package = escapeBytes(owner);
  }
}
