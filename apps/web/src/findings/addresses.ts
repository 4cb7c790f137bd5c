// What the URLs of the fleet's findings hold. The names are those of the API's filters.
import { FINDING_STATUSES, type FindingGroup, RESOLUTIONS, SEVERITIES } from '@hierwatch/contracts';
import { createLoader, type inferParserType, parseAsString, parseAsStringLiteral } from 'nuqs/server';
import { href } from '@/lib/href.ts';

const listParams = {
  status: parseAsStringLiteral(FINDING_STATUSES),
  rule: parseAsString,
  severity: parseAsStringLiteral(SEVERITIES),
  label: parseAsString,
  q: parseAsString,
  cursor: parseAsString,
  host: parseAsString,
  path: parseAsString,
  /** The id of a finding, in place of its path. */
  pathOf: parseAsString,
  under: parseAsString,
  firstSeenFrom: parseAsString,
  resolvedFrom: parseAsString,
  resolution: parseAsStringLiteral(RESOLUTIONS),
  waiver: parseAsString,
  assignee: parseAsString,
  at: parseAsString,
  order: parseAsString,
};

export type ListParams = inferParserType<typeof listParams>;

export const loadListParams = createLoader(listParams);

export function groupsHref({ order, ...params }: Partial<ListParams>): string {
  return href('/findings', params);
}

export function listHref(params: Partial<ListParams>): string {
  return href('/findings/list', params);
}

/** Node takes 16 KiB of URL and headers together, proxies often half, and the Referer repeats the URL. */
const MAX_ENCODED_PATH = 1000;

/** The findings that a group counts, under the filters that made it. */
export function membersHref(group: FindingGroup, { cursor, q, under, ...filters }: Partial<ListParams>): string {
  const { rule, path, example } = group;
  const place = href('', { path }).length > MAX_ENCODED_PATH ? { pathOf: example.id } : { path };
  return listHref({ ...filters, rule, path: null, pathOf: null, ...place });
}

export function ruleHref(id: string): string {
  return `/rules/${encodeURIComponent(id)}`;
}

/** Whether anything but the status narrows the list. */
export function isFiltered({ status, cursor, order, ...filters }: Partial<ListParams>): boolean {
  return Object.values(filters).some(Boolean);
}
