import { compareBytes, isPolicyRule, type RuleInfo } from '@hierwatch/contracts';
import type { Caller } from '../../access/caller.ts';
import { hostSetOf, isInSet } from '../../access/host-set.ts';
import { readParts } from '../../fleet/scans/parts.ts';
import type { PolicyPart } from '../../fleet/scans/policy-part.ts';
import { type Queries, selectValues, sql } from '../../platform/database/sql.ts';

/** Hosts whose policies are rarer than these many show their rules on their own page only. */
const MAX_PARTS = 100;

/** The rules of policies and benchmarks that hosts run now, by id. Where hosts describe one differently, most decide. */
export async function readPolicyRules(caller: Caller, queries: Queries): Promise<RuleInfo[]> {
  const hashes = await selectValues<string>(
    queries,
    sql`"policyHash"`,
    sql`(SELECT "policyHash" FROM "Host" AS h WHERE "policyHash" IS NOT NULL AND ${isInSet(sql`h."id"`, hostSetOf(caller))}
      GROUP BY 1 ORDER BY COUNT(*) DESC, 1 LIMIT ${MAX_PARTS}) AS used`,
  );
  const parts = await readParts<PolicyPart>(queries, hashes);
  const described = hashes.toReversed().flatMap((hash) => parts.get(hash)?.rules ?? []);
  const byId = new Map(described.filter(({ id }) => isPolicyRule(id)).map((rule) => [rule.id, rule]));
  return Array.from(byId.values(), (rule) => ({ ...rule, references: [], profiles: [] })).sort((one, other) =>
    compareBytes(one.id, other.id),
  );
}
