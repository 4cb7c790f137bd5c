import { FileMistake } from '@hierwatch/audit/policy';
import type { Page, PageQuery, PolicyCheck, PolicyDetail, PolicyRequest, PolicyText } from '@hierwatch/contracts';
import type { Queries } from '../../platform/database/database.ts';
import { readCursor, rowIdSchema, toPage } from '../../platform/http/paging.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { type CoverageContext, withCoverage } from './coverage.ts';
import { findReachedHosts } from './statements.ts';
import { describeVersion, noSuchPolicy, parseOrMistake, readCurrentPolicies, requirePolicy } from './store.ts';

export async function listPolicies(context: CoverageContext): Promise<PolicyDetail[]> {
  const policies: PolicyDetail[] = [];
  for (const policy of await readCurrentPolicies(context.database.read))
    policies.push(await withCoverage(context, policy));
  return policies;
}

export async function findPolicy(context: CoverageContext, name: string): Promise<PolicyDetail> {
  return withCoverage(context, await requirePolicy(context.database.read, name));
}

export async function listVersions(
  queries: Queries,
  name: string,
  { cursor, limit }: PageQuery,
): Promise<Page<PolicyText>> {
  const where = { name, version: { lt: readCursor(cursor, rowIdSchema) } };
  const rows = await queries.policyVersion.findMany({
    where,
    omit: { text: true },
    orderBy: { version: 'desc' },
    take: limit + 1,
  });
  if (rows.length === 0) throw noSuchPolicy(name);
  return toPage(
    rows,
    limit,
    ({ version }) => version,
    (row) => describeVersion({ ...row, text: '' }),
  );
}

export async function findVersion(queries: Queries, name: string, version: number): Promise<PolicyText> {
  const row = await queries.policyVersion.findFirst({ where: { name, version } });
  if (!row) throw new HttpError(404, `There is no version ${version} of a policy named ${JSON.stringify(name)}.`);
  return describeVersion(row);
}

export async function checkPolicy(
  queries: Queries,
  { text, labels }: Pick<PolicyRequest, 'text' | 'labels'>,
): Promise<PolicyCheck> {
  const policy = await parseOrMistake(text);
  const hosts = (await findReachedHosts(queries, labels)).length;
  if (policy instanceof FileMistake)
    return { name: null, rules: 0, hosts, mistake: { line: policy.line ?? null, message: policy.reason } };
  return { name: policy.name, rules: policy.rules.length, hosts, mistake: null };
}
