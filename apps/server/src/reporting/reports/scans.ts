import type { Gap, RuleResult } from '@hierwatch/contracts';
import { readParts } from '../../fleet/scans/parts.ts';
import type { Queries } from '../../platform/database/database.ts';
import type { Period } from './period.ts';
import type { Coverage } from './rule-tally.ts';
import { findLastScans, type LastScan } from './statements.ts';

export interface BatchScans {
  /** How many were applied in the period. */
  count: number;
  /** By host, the one in force at its end. */
  last: Map<string, { scan: LastScan; coverage: Coverage; excluded: string[] }>;
}

export async function readScans(queries: Queries, hostIds: string[], { from, to }: Period): Promise<BatchScans> {
  const [count, scans] = await Promise.all([
    queries.scan.count({ where: { hostId: { in: hostIds }, outcome: 'applied', scannedAt: { gt: from, lte: to } } }),
    findLastScans(queries, hostIds, to),
  ]);
  const parts = await readParts(
    queries,
    scans.flatMap((scan) => [scan.rulesHash, scan.gapsHash, scan.skippedHash]),
  );
  const coverageOf = ({ rulesHash, gapsHash }: LastScan): Coverage => ({
    results: parts.get(rulesHash) as RuleResult[],
    gaps: parts.get(gapsHash) as Gap[],
  });
  const excludedOf = ({ skippedHash }: LastScan): string[] =>
    (parts.get(skippedHash) as Gap[]).flatMap(({ reason, path }) => (reason === 'excluded' ? path : []));
  return {
    count,
    last: new Map(scans.map((scan) => [scan.hostId, { scan, coverage: coverageOf(scan), excluded: excludedOf(scan) }])),
  };
}
