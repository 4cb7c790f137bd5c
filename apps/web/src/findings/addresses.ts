// What the URLs of the fleet's findings hold. The names are those of the API's filters.
import { FINDING_STATUSES, type FindingGroup, RESOLUTIONS, SEVERITIES } from '@hierwatch/contracts';
import { createLoader, type inferParserType, parseAsString, parseAsStringLiteral } from 'nuqs/server';
import { href } from '@/lib/href.ts';

const groupParams = {
  status: parseAsStringLiteral(FINDING_STATUSES),
  rule: parseAsString,
  severity: parseAsStringLiteral(SEVERITIES),
  label: parseAsString,
  q: parseAsString,
  cursor: parseAsString,
};

const listParams = {
  ...groupParams,
  host: parseAsString,
  path: parseAsString,
  /** The id of a finding, in place of its path. */
  pathOf: parseAsString,
  under: parseAsString,
  firstSeenFrom: parseAsString,
  resolvedFrom: parseAsString,
  resolution: parseAsStringLiteral(RESOLUTIONS),
  waiver: parseAsString,
  at: parseAsString,
  order: parseAsString,
};

export type GroupParams = inferParserType<typeof groupParams>;
export type ListParams = inferParserType<typeof listParams>;

export const loadGroupParams = createLoader(groupParams);
export const loadListParams = createLoader(listParams);

/** Takes what it can of the list's filters too. */
export function groupsHref({ status, rule, severity, label, q, cursor }: Partial<GroupParams>): string {
  return href('/findings', { status, rule, severity, label, q, cursor });
}

export function listHref(params: Partial<ListParams>): string {
  return href('/findings/list', params);
}

/** Node takes 16 KiB of URL and headers together, proxies often half, and the Referer repeats the URL. */
const MAX_ENCODED_PATH = 1000;

/** The findings that a group counts, under the filters that made it. */
export function membersHref(group: FindingGroup, { status, severity, label }: Partial<GroupParams>): string {
  const { rule, path, example } = group;
  const place = href('', { path }).length > MAX_ENCODED_PATH ? { pathOf: example.id } : { path };
  return listHref({ status, rule, severity, label, ...place });
}

export function ruleHref(id: string): string {
  return `/rules/${encodeURIComponent(id)}`;
}

/** Whether anything but the status narrows the list. */
export function isFiltered({ status, cursor, order, ...filters }: Partial<ListParams>): boolean {
  return Object.values(filters).some(Boolean);
}
