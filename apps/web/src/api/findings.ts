import {
  FINDINGS_ROUTE,
  type FindingStatus,
  type HostDetail,
  type Page,
  type TrackedFinding,
} from '@hierwatch/contracts';
import { readCatalogue } from './rules.ts';
import { read } from './server.ts';

const SURVEY_SIZE = 200;
const PREVIEW_SIZE = 5;
const PAGE_SIZE = 50;

/** Some of one rule's findings on one host. */
export interface RuleFindings {
  rule: string;
  items: TrackedFinding[];
  hasMore: boolean;
  /** Null when there are more than were read, and no scan gives their number. */
  total: number | null;
}

type Findings = Page<TrackedFinding>;

function scanCount(host: HostDetail, status: FindingStatus, rule: string, atLeast: number): number | null {
  const count = host.latestScan?.rules.find(({ id }) => id === rule)?.count ?? 0;
  // Findings under a gap stay open, though the scan did not count them.
  return status === 'open' && count >= atLeast ? count : null;
}

/** The first few findings of each rule that has any. The cost does not grow with their number. */
export async function readRulePreviews(host: HostDetail, status: FindingStatus): Promise<RuleFindings[]> {
  const query = { host: host.id, status, limit: SURVEY_SIZE };
  const survey = await read<Findings>(FINDINGS_ROUTE, query);
  const rules = new Set(survey.items.map(({ rule }) => rule));
  if (survey.nextCursor) {
    for (const { id } of host.latestScan?.rules ?? []) rules.add(id);
    for (const id of (await readCatalogue()).keys()) rules.add(id);
  }

  const previews = await Promise.all(
    Array.from(rules, async (rule): Promise<RuleFindings> => {
      const { items, nextCursor } = survey.nextCursor
        ? await read<Findings>(FINDINGS_ROUTE, { ...query, rule })
        : { items: survey.items.filter((finding) => finding.rule === rule), nextCursor: null };
      return {
        rule,
        items: items.slice(0, PREVIEW_SIZE),
        hasMore: items.length > PREVIEW_SIZE,
        total: nextCursor ? scanCount(host, status, rule, items.length + 1) : items.length,
      };
    }),
  );
  return previews.filter(({ items }) => items.length > 0);
}

export async function readRulePage(
  host: HostDetail,
  status: FindingStatus,
  rule: string,
  cursor: string | null,
): Promise<RuleFindings & Findings> {
  const page = await read<Findings>(FINDINGS_ROUTE, { host: host.id, status, rule, cursor, limit: PAGE_SIZE });
  const hasMore = page.nextCursor !== null;
  const total = cursor || hasMore ? scanCount(host, status, rule, PAGE_SIZE + 1) : page.items.length;
  return { ...page, rule, hasMore, total };
}
