// What the URL of a host's page holds.
import { FINDING_CHANGES, FINDING_STATUSES, SEVERITIES } from '@hierwatch/contracts';
import {
  createLoader,
  createSerializer,
  type inferParserType,
  parseAsInteger,
  parseAsString,
  parseAsStringLiteral,
} from 'nuqs/server';

const hostParams = {
  tab: parseAsStringLiteral([
    ...FINDING_STATUSES,
    'controls',
    'hierarchy',
    'tmpfiles',
    'history',
    'coverage',
  ]).withDefault('open'),
  at: parseAsString,
  rule: parseAsString,
  severity: parseAsStringLiteral(SEVERITIES),
  under: parseAsString,
  cursor: parseAsString,
  page: parseAsInteger.withDefault(1),
  show: parseAsStringLiteral(['files', 'cleanup', 'boot']).withDefault('files'),
  state: parseAsStringLiteral(['effective', 'overridden', 'masked', 'invalid']),
  q: parseAsString.withDefault(''),
  from: parseAsString,
  to: parseAsString,
  change: parseAsStringLiteral(FINDING_CHANGES),
  scansCursor: parseAsString,
  exemptedPage: parseAsInteger.withDefault(1),
  gapsPage: parseAsInteger.withDefault(1),
  skippedPage: parseAsInteger.withDefault(1),
};

export type HostParams = inferParserType<typeof hostParams>;

export const loadHostParams = createLoader(hostParams);

const hostQuery = createSerializer(hostParams);

export function hostHref(id: string, params: Partial<HostParams> = {}): string {
  return hostQuery(`/hosts/${encodeURIComponent(id)}`, params);
}
