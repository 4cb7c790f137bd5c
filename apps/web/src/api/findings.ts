import {
  chooseRows,
  FINDINGS_ROUTE,
  type FindingListRow,
  type FindingStatus,
  foldedRows,
  HOSTS_ROUTE,
  type HostDetail,
  MAX_PAGE_SIZE,
  type Page,
  type RuleCount,
  type Severity,
  singleRows,
  type TrackedFinding,
  totalBytes,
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
  at: string | null;
}

/** What the page shows of one rule's findings. */
export interface RuleRows extends RuleCount {
  rows: FindingListRow<TrackedFinding>[];
  /** The total size of the findings that were read. Undefined if they have none. */
  bytes: number | undefined;
  /** Whether every finding was read, so that `bytes` is the whole size. */
  isWhole: boolean;
  mayHaveFixSteps: boolean;
}

/** The API cannot sort by size, so findings are read in batches, and each batch is sorted and paged here. */
export interface PagePosition {
  /** Where the batch starts. */
  cursor: string | null;
  /** The page within the batch, from 1. */
  page: number;
}

async function readCounts({ host, ...filter }: FindingFilter): Promise<RuleCount[]> {
  return (await read<{ items: RuleCount[] }>(`${HOSTS_ROUTE}/${host.id}/finding-counts`, filter)).items;
}

function readFindings({ host, ...filter }: FindingFilter, query: Query): Promise<Page<TrackedFinding>> {
  const order = filter.status === 'resolved' ? 'newest' : null;
  return read<Page<TrackedFinding>>(FINDINGS_ROUTE, { host: host.id, ...filter, order, ...query });
}

function ruleRows(count: RuleCount, batch: TrackedFinding[], rows: RuleRows['rows']): RuleRows {
  const isWhole = batch.length >= count.total;
  const bytes = totalBytes(batch.filter(({ status }) => status !== 'resolved'));
  return { ...count, rows, bytes, isWhole, mayHaveFixSteps: !isWhole || batch.some(({ fix }) => fix?.remedy) };
}

/** Resolved findings stay in the API's order: the last resolved first. */
function unsortedRows(findings: TrackedFinding[]): RuleRows['rows'] {
  return findings.map((finding) => ({ findings: [finding], bytes: undefined }));
}

function lastResolved({ rows }: RuleRows): number {
  const resolvedAt = rows[0]?.findings[0].resolvedAt;
  return resolvedAt ? Date.parse(resolvedAt) : 0;
}

async function readPreview(filter: FindingFilter, count: RuleCount): Promise<RuleRows> {
  const isResolved = filter.status === 'resolved';
  const { items } = await readFindings(filter, { rule: count.rule, limit: isResolved ? PREVIEW_SIZE : MAX_PAGE_SIZE });
  return ruleRows(count, items, isResolved ? unsortedRows(items) : chooseRows(foldedRows(items), PREVIEW_SIZE));
}

/** A few rows of each rule that has findings: the worst rule first, or the one last resolved. */
export async function readRulePreviews(filter: FindingFilter): Promise<RuleRows[]> {
  const groups = await Promise.all((await readCounts(filter)).map((count) => readPreview(filter, count)));
  return groups.sort((a, b) => lastResolved(b) - lastResolved(a));
}

/** A row for each finding on the page. Undefined if the page is empty. */
export async function readRulePage(
  filter: FindingFilter,
  rule: string,
  { cursor, page }: PagePosition,
): Promise<(RuleRows & { next: PagePosition | null }) | undefined> {
  const count = (await readCounts(filter)).find((each) => each.rule === rule);
  if (!count || page < 1) return undefined;
  const isResolved = filter.status === 'resolved';
  const limit = isResolved ? PAGE_SIZE : MAX_PAGE_SIZE;
  const { items, nextCursor } = await readFindings(filter, { rule, cursor, limit });
  const end = page * PAGE_SIZE;
  const rows = (isResolved ? unsortedRows(items) : singleRows(items)).slice(end - PAGE_SIZE, end);
  if (rows.length === 0) return undefined;
  const nextBatch = nextCursor ? { cursor: nextCursor, page: 1 } : null;
  return { ...ruleRows(count, items, rows), next: end < items.length ? { cursor, page: page + 1 } : nextBatch };
}
