import { type Overview, type RuleTally, SEVERITIES } from '@hierwatch/contracts';
import type { Caller } from '../../access/caller.ts';
import { hostSetOf } from '../../access/host-set.ts';
import type { FailingRule, RuleTally as Row } from '../../generated/prisma/client.ts';
import type { Queries } from '../../platform/database/database.ts';
import type { FindingDelta } from './findings.ts';
import { readFailingRules, type TallyTable } from './statements.ts';
import { countRules, sumFailingRules } from './subset-statements.ts';
import { Sums } from './sums.ts';

const FAILING_RULES: TallyTable<FailingRule> = {
  name: 'FailingRule',
  key: { hostId: 'text', rule: 'text' },
  counts: ['open'],
};
const RULE_TALLIES: TallyTable<Row> = {
  name: 'RuleTally',
  key: { rule: 'text' },
  counts: ['hosts', 'open', 'waived', ...SEVERITIES],
};

export async function updateRules(queries: Queries, deltas: FindingDelta[]): Promise<void> {
  const [failing, tallies] = [new Sums(FAILING_RULES), new Sums(RULE_TALLIES)];
  for (const [{ hostId, rule, status, severity }, sign] of deltas) {
    if (status !== 'resolved') tallies.add({ rule, [status]: sign, [severity]: sign });
    if (status === 'open') failing.add({ hostId, rule, open: sign });
  }
  const changes = failing.changes();
  if (changes.length > 0) {
    const stored = await readFailingRules(queries, changes);
    const counts = new Map(stored.map(({ hostId, rule, open }) => [`${hostId} ${rule}`, open]));
    for (const { hostId, rule, open } of changes) {
      const was = counts.get(`${hostId} ${rule}`) ?? 0;
      tallies.add({ rule, hosts: Number(was + open > 0) - Number(was > 0) });
    }
  }
  await failing.save(queries);
  await tallies.save(queries);
}

/** The summary counts the whole fleet. For fewer hosts, the same is counted from their findings. */
async function readTallies(
  caller: Caller,
  queries: Queries,
  { rule, label }: { rule?: string | undefined; label?: string | undefined },
): Promise<Row[]> {
  const hosts = hostSetOf(caller, label);
  return hosts
    ? countRules(queries, hosts, rule)
    : queries.ruleTally.findMany({ where: { rule }, orderBy: { rule: 'asc' } });
}

export async function tallyRules(
  caller: Caller,
  queries: Queries,
  filter: Parameters<typeof readTallies>[2] = {},
): Promise<RuleTally[]> {
  return (await readTallies(caller, queries, filter)).map((row) => ({
    rule: row.rule,
    severity: SEVERITIES.find((severity) => row[severity] > 0) ?? 'low',
    failingHosts: row.hosts,
    openFindings: row.open,
    waivedFindings: row.waived,
  }));
}

export async function findTopFailingRules(
  caller: Caller,
  queries: Queries,
  limit: number,
  label?: string,
): Promise<Overview['commonestRules']> {
  const hosts = hostSetOf(caller, label);
  return (await (hosts ? sumFailingRules(queries, hosts) : readTallies(caller, queries, {})))
    .filter(({ open }) => open > 0)
    .sort((one, other) => other.hosts - one.hosts || other.open - one.open)
    .slice(0, limit)
    .map(({ rule, hosts, open }) => ({ rule, hosts, findings: open }));
}
