import {
  FINDINGS_ROUTE,
  type FindingStatus,
  HOSTS_ROUTE,
  type HostDetail,
  type Page,
  type RuleCount,
  type Severity,
  type TrackedFinding,
} from '@hierwatch/contracts';
import type { Query } from '@/lib/href.ts';
import { read } from './server.ts';

const PREVIEW_SIZE = 5;
const PAGE_SIZE = 50;

export interface FindingFilter {
  host: HostDetail;
  status: FindingStatus;
  severity: Severity | null;
  under: string | null;
}

/** Some of one rule's findings on one host. */
export type RuleFindings = RuleCount & Page<TrackedFinding>;

async function readCounts({ host, ...filter }: FindingFilter): Promise<RuleCount[]> {
  return (await read<{ items: RuleCount[] }>(`${HOSTS_ROUTE}/${host.id}/finding-counts`, filter)).items;
}

async function withFindings({ host, ...filter }: FindingFilter, count: RuleCount, query: Query): Promise<RuleFindings> {
  const order = filter.status === 'resolved' ? 'newest' : null;
  const wanted = { host: host.id, ...filter, rule: count.rule, order, ...query };
  return { ...count, ...(await read<Page<TrackedFinding>>(FINDINGS_ROUTE, wanted)) };
}

function lastResolved({ items: [newest] }: RuleFindings): number {
  return newest?.resolvedAt ? Date.parse(newest.resolvedAt) : 0;
}

/** The first few findings of each rule that has any: the worst rule first, or the one last resolved. */
export async function readRulePreviews(filter: FindingFilter): Promise<RuleFindings[]> {
  const counts = await readCounts(filter);
  const groups = await Promise.all(counts.map((count) => withFindings(filter, count, { limit: PREVIEW_SIZE })));
  return groups.sort((a, b) => lastResolved(b) - lastResolved(a));
}

export async function readRulePage(
  filter: FindingFilter,
  rule: string,
  cursor: string | null,
): Promise<RuleFindings | undefined> {
  const count = (await readCounts(filter)).find((each) => each.rule === rule);
  return count && withFindings(filter, count, { cursor, limit: PAGE_SIZE });
}
