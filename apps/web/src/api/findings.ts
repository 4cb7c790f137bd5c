import {
  FINDINGS_ROUTE,
  type HostDetail,
  type Page,
  SEVERITIES,
  type Severity,
  type TrackedFinding,
} from '@hierwatch/contracts';
import type { Query } from '@/lib/href.ts';
import { readCatalogue } from './rules.ts';
import { read } from './server.ts';

const SURVEY_SIZE = 200;
const PREVIEW_SIZE = 5;
const PAGE_SIZE = 50;

export interface FindingFilter {
  host: HostDetail;
  status: 'open' | 'resolved';
  severity: Severity | null;
}

/** Some of one rule's findings on one host. */
export interface RuleFindings {
  rule: string;
  /** The worst among those that were read. */
  severity: Severity;
  items: TrackedFinding[];
  hasMore: boolean;
  /** Null when there are more than were read, and no scan gives their number. */
  total: number | null;
}

type Findings = Page<TrackedFinding>;

function readFindings({ host, ...filter }: FindingFilter, query: Query): Promise<Findings> {
  return read(FINDINGS_ROUTE, { host: host.id, ...filter, ...query });
}

function rank({ severity }: { severity: Severity }): number {
  return SEVERITIES.indexOf(severity);
}

function worstSeverity(findings: TrackedFinding[]): Severity {
  return SEVERITIES[Math.min(...findings.map(rank))] ?? 'low';
}

function scanCount({ host, status, severity }: FindingFilter, rule: string, moreThan: number): number | null {
  const count = host.latestScan?.rules.find(({ id }) => id === rule)?.count ?? 0;
  // Findings under a gap stay open, though the scan did not count them.
  return status === 'open' && !severity && count > moreThan ? count : null;
}

/** The first few findings of each rule that has any, worst first. The cost does not grow with their number. */
export async function readRulePreviews(filter: FindingFilter): Promise<RuleFindings[]> {
  const survey = await readFindings(filter, { limit: SURVEY_SIZE });
  const rules = new Set(survey.items.map(({ rule }) => rule));
  if (survey.nextCursor) {
    for (const { id } of filter.host.latestScan?.rules ?? []) rules.add(id);
    for (const id of (await readCatalogue()).keys()) rules.add(id);
  }

  const previews = await Promise.all(
    Array.from(rules, async (rule): Promise<RuleFindings> => {
      const { items, nextCursor } = survey.nextCursor
        ? await readFindings(filter, { rule, limit: SURVEY_SIZE })
        : { items: survey.items.filter((finding) => finding.rule === rule), nextCursor: null };
      return {
        rule,
        severity: worstSeverity(items),
        items: items.toSorted((a, b) => rank(a) - rank(b)).slice(0, PREVIEW_SIZE),
        hasMore: items.length > PREVIEW_SIZE,
        total: nextCursor ? scanCount(filter, rule, SURVEY_SIZE) : items.length,
      };
    }),
  );
  return previews
    .filter(({ items }) => items.length > 0)
    .sort((a, b) => rank(a) - rank(b) || a.rule.localeCompare(b.rule, 'en'));
}

export async function readRulePage(
  filter: FindingFilter,
  rule: string,
  cursor: string | null,
): Promise<RuleFindings & Findings> {
  const page = await readFindings(filter, { rule, cursor, limit: PAGE_SIZE });
  const hasMore = page.nextCursor !== null;
  const total = cursor || hasMore ? scanCount(filter, rule, PAGE_SIZE) : page.items.length;
  return { ...page, rule, severity: worstSeverity(page.items), hasMore, total };
}
