// What the URLs of the host pages hold.
import { HOST_STATES, SEVERITIES } from '@hierwatch/contracts';
import {
  createLoader,
  createSerializer,
  type inferParserType,
  parseAsInteger,
  parseAsString,
  parseAsStringLiteral,
} from 'nuqs/server';

const listParams = {
  q: parseAsString.withDefault(''),
  state: parseAsStringLiteral(HOST_STATES),
  cursor: parseAsString,
};

const hostParams = {
  tab: parseAsStringLiteral(['open', 'resolved', 'coverage']).withDefault('open'),
  rule: parseAsString,
  severity: parseAsStringLiteral(SEVERITIES),
  cursor: parseAsString,
  gapsPage: parseAsInteger.withDefault(1),
  skippedPage: parseAsInteger.withDefault(1),
};

export type HostListParams = inferParserType<typeof listParams>;
export type HostParams = inferParserType<typeof hostParams>;

export const loadHostListParams = createLoader(listParams);
export const loadHostParams = createLoader(hostParams);

const listQuery = createSerializer(listParams);
const hostQuery = createSerializer(hostParams);

export function hostListHref(params: Partial<HostListParams>): string {
  return listQuery('/hosts', params);
}

export function hostHref(id: string, params: Partial<HostParams> = {}): string {
  return hostQuery(`/hosts/${encodeURIComponent(id)}`, params);
}
