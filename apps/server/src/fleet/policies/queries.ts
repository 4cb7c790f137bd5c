import { FileMistake } from '@hierwatch/audit/policy';
import type { Page, PageQuery, PolicyCheck, PolicyDetail, PolicyRequest, PolicyText } from '@hierwatch/contracts';
import type { Caller } from '../../access/caller.ts';
import { isLimited } from '../../access/caller.ts';
import type { Queries } from '../../platform/database/database.ts';
import { readCursor, rowIdSchema, toPage } from '../../platform/http/paging.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { type CoverageContext, withCoverage } from './coverage.ts';
import { findReachedHosts } from './statements.ts';
import {
  describeVersion,
  noSuchPolicy,
  parseOrMistake,
  readCurrentPolicies,
  requirePolicy,
  visibleTo,
} from './store.ts';

export async function listPolicies(caller: Caller, context: CoverageContext): Promise<PolicyDetail[]> {
  const policies: PolicyDetail[] = [];
  const { read } = context.database;
  for (const policy of await visibleTo(caller, read, await readCurrentPolicies(read)))
    policies.push(await withCoverage(caller, context, policy));
  return policies;
}

export async function findPolicy(caller: Caller, context: CoverageContext, name: string): Promise<PolicyDetail> {
  return withCoverage(caller, context, await requirePolicy(caller, context.database.read, name));
}

export async function listVersions(
  caller: Caller,
  queries: Queries,
  name: string,
  { cursor, limit }: PageQuery,
): Promise<Page<PolicyText>> {
  const where = { name, version: { lt: readCursor(cursor, rowIdSchema) } };
  const rows = await queries.policyVersion.findMany({
    where,
    omit: { text: true },
    orderBy: { version: 'desc' },
    take: isLimited(caller) ? undefined : limit + 1,
  });
  const versions = await visibleTo(
    caller,
    queries,
    rows.map((row) => describeVersion({ ...row, text: '' })),
  );
  if (versions.length === 0) throw noSuchPolicy(name);
  return toPage(
    versions,
    limit,
    ({ version }) => version,
    (version) => version,
  );
}

export async function findVersion(
  caller: Caller,
  queries: Queries,
  name: string,
  version: number,
): Promise<PolicyText> {
  const row = await queries.policyVersion.findFirst({ where: { name, version } });
  const [found] = await visibleTo(caller, queries, row ? [describeVersion(row)] : []);
  if (!found) throw new HttpError(404, `There is no version ${version} of a policy named ${JSON.stringify(name)}.`);
  return found;
}

export async function checkPolicy(
  caller: Caller,
  queries: Queries,
  { text, labels }: Pick<PolicyRequest, 'text' | 'labels'>,
): Promise<PolicyCheck> {
  const policy = await parseOrMistake(text);
  const hosts = (await findReachedHosts(caller, queries, labels)).length;
  if (policy instanceof FileMistake)
    return { name: null, rules: 0, hosts, mistake: { line: policy.line ?? null, message: policy.reason } };
  return { name: policy.name, rules: policy.rules.length, hosts, mistake: null };
}
