// A report's findings as they wait for their write. Most will turn out to be stored already, and as objects they would
// cost more to pass between threads, and to collect as garbage, than it costs to store the rest.
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Finding } from '@hierwatch/contracts';
import type { ReportedFinding } from '../fleet/history/findings.ts';
import { contentHash } from '../platform/content-hash.ts';

/** As bytes they pass between threads without a copy. */
export interface PackedFindings {
  /** The findings' evidence, end to end, and then JSON with an Entry for each. */
  bytes: Uint8Array;
  entriesFrom: number;
  isDeflated: boolean;
}

type Entry = [
  rule: string,
  path: string,
  discriminator: string,
  severity: Finding['severity'],
  covers: string[] | null,
  evidenceHash: string,
  evidenceBytes: number,
];

/** A large report is deflated, so that its evidence is never in memory all at once. */
export function packFindings(
  findings: Pick<Finding, 'rule' | 'path' | 'discriminator' | 'severity' | 'covers'>[],
  isDeflated: boolean,
): PackedFindings {
  const texts: string[] = [];
  const entries = findings.map(({ rule, path, discriminator = '', severity, ...evidence }): Entry => {
    const text = JSON.stringify(evidence);
    texts.push(text);
    return [rule, path, discriminator, severity, evidence.covers ?? null, contentHash(text), Buffer.byteLength(text)];
  });
  const entriesFrom = entries.reduce((sum, entry) => sum + entry[6], 0);
  const text = texts.join('') + JSON.stringify(entries);
  const bytes = isDeflated ? new Uint8Array(deflateRawSync(text, { level: 1 })) : new TextEncoder().encode(text);
  return { bytes, entriesFrom, isDeflated };
}

const utf8 = new TextDecoder();
let lastInflated: { packed: PackedFindings; bytes: Uint8Array } | undefined;

function bytesOf(packed: PackedFindings): Uint8Array {
  if (!packed.isDeflated) return packed.bytes;
  if (lastInflated?.packed !== packed) lastInflated = { packed, bytes: inflateRawSync(packed.bytes) };
  return lastInflated.bytes;
}

export function unpackFindings(packed: PackedFindings): ReportedFinding[] {
  const read = (start: number, end?: number): string => utf8.decode(bytesOf(packed).subarray(start, end));
  let end = 0;
  return (JSON.parse(read(packed.entriesFrom)) as Entry[]).map((entry) => {
    const [rule, path, discriminator, severity, covers, evidenceHash, evidenceBytes] = entry;
    const start = end;
    end += evidenceBytes;
    const readEvidence = (): string => read(start, start + evidenceBytes);
    return {
      rule,
      path,
      discriminator,
      severity,
      covers: covers ?? undefined,
      readEvidence,
      evidenceBytes,
      evidenceHash,
    };
  });
}
