// A report's findings as they wait for their write. Most will turn out to be stored already, and as objects they would
// cost more to pass between threads, and to collect as garbage, than it costs to store the rest.
import type { Finding } from '@hierwatch/contracts';
import type { ReportedFinding } from '../fleet/history/findings.ts';
import { contentHash } from '../platform/content-hash.ts';

export interface PackedFindings {
  /** JSON: an Entry for each finding. */
  entries: string;
  /** Their evidence, end to end. As bytes it passes between threads without a copy. */
  evidence: Uint8Array;
}

type Entry = [
  rule: string,
  path: string,
  discriminator: string,
  severity: Finding['severity'],
  covers: string[] | null,
  evidenceHash: string,
  evidenceLength: number,
];

export function packFindings(
  findings: Pick<Finding, 'rule' | 'path' | 'discriminator' | 'severity' | 'covers'>[],
): PackedFindings {
  const texts: string[] = [];
  const entries = findings.map(({ rule, path, discriminator = '', severity, ...evidence }): Entry => {
    const text = JSON.stringify(evidence);
    texts.push(text);
    return [rule, path, discriminator, severity, evidence.covers ?? null, contentHash(text), Buffer.byteLength(text)];
  });
  return { entries: JSON.stringify(entries), evidence: new TextEncoder().encode(texts.join('')) };
}

export function unpackFindings({ entries, evidence: bytes }: PackedFindings): ReportedFinding[] {
  let end = 0;
  return (JSON.parse(entries) as Entry[]).map(([rule, path, discriminator, severity, covers, evidenceHash, length]) => {
    end += length;
    const evidence = bytes.subarray(end - length, end);
    return { rule, path, discriminator, severity, covers: covers ?? undefined, evidence, evidenceHash };
  });
}
