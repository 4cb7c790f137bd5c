import { type FindingCountQuery, type RuleCount, SEVERITIES } from '@hierwatch/contracts';
import { directoryOf } from '../../fleet/findings/filter.ts';
import { countByRule } from '../../fleet/findings/statements.ts';
import { readLatestCoverage } from '../../fleet/scans/queries.ts';
import type { Host } from '../../generated/prisma/client.ts';
import type { Queries } from '../../platform/database/database.ts';

/** By rule, how many more findings the latest scan counted than are on record. */
export async function countUnlisted(queries: Queries, host: Host): Promise<Map<string, number>> {
  const capped = (await readLatestCoverage(queries, host)).rules.filter((rule) => rule.unlistedFrom !== undefined);
  if (capped.length === 0 || host.retiredAt) return new Map();
  const held = await queries.finding.groupBy({
    by: 'rule',
    where: { hostId: host.id, resolvedAt: null },
    _count: true,
  });
  return new Map(
    capped.map(({ id, count }) => [id, Math.max(0, count - (held.find(({ rule }) => rule === id)?._count ?? 0))]),
  );
}

export async function countFindings(
  queries: Queries,
  host: Host,
  filter: Omit<FindingCountQuery, 'at'> & { at: Date | undefined },
): Promise<RuleCount[]> {
  const groups = await countByRule(queries, {
    ...filter,
    hostIds: [host.id],
    hosts: undefined,
    under: directoryOf(filter.under),
  });
  groups.sort(
    (a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity) || a.rule.localeCompare(b.rule, 'en'),
  );
  const unlisted = filter.status === 'resolved' || filter.at ? undefined : await countUnlisted(queries, host);
  const counts = new Map<string, RuleCount>();
  for (const { rule, severity, count: total } of groups) {
    const count = counts.get(rule) ?? { rule, severity, total: 0, unlisted: unlisted?.get(rule) ?? 0 };
    count.total += total;
    counts.set(rule, count);
  }
  return [...counts.values()];
}
