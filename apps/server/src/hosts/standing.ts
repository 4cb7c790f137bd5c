import { assessCompliance, noFindings, type RuleStanding, type ScanReport, type Severity } from '@hierwatch/contracts';
import type { Queries } from '../db/database.ts';
import type { Host, Scan } from '../generated/prisma/client.ts';
import { readCoverage } from '../scans/queries.ts';

export type Standing = Pick<Host, 'scannedState' | 'score' | 'openHigh' | 'openMedium' | 'openLow'>;

/** The columns that sum up a host after a scan. */
export function standingAfter(
  scan: Pick<ScanReport, 'rules' | 'complete'>,
  openFindings: { rule: string; severity: Severity }[],
): Standing {
  const rules = new Map<string, RuleStanding>(
    scan.rules.map(({ id, status, severity }) => [id, { status, severity, open: noFindings() }]),
  );
  const total = noFindings();
  for (const { rule, severity } of openFindings) {
    // A rule that left findings behind and did not run this time is unfinished business.
    const standing = rules.get(rule) ?? { status: 'incomplete', severity, open: noFindings() };
    rules.set(rule, standing);
    standing.open[severity] += 1;
    total[severity] += 1;
  }
  const { state, score } = assessCompliance({ silent: false, complete: scan.complete, rules: [...rules.values()] });
  return { scannedState: state, score, openHigh: total.high, openMedium: total.medium, openLow: total.low };
}

/** The same from what is stored, after a host's history has been corrected. */
export async function storedStanding(queries: Queries, hostId: string, latest: Scan | null): Promise<Standing> {
  if (!latest) return { scannedState: null, score: null, openHigh: 0, openMedium: 0, openLow: 0 };
  const { rules } = await readCoverage(queries, latest);
  const open = await queries.finding.findMany({
    where: { hostId, resolvedAt: null },
    select: { rule: true, severity: true },
  });
  return standingAfter({ rules, complete: latest.complete }, open);
}
