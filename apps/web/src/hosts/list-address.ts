// What the URL of the host list holds.
import { HOST_SORTS, HOST_STATES } from '@hierwatch/contracts';
import { createLoader, createSerializer, type inferParserType, parseAsString, parseAsStringLiteral } from 'nuqs/server';

const listParams = {
  q: parseAsString.withDefault(''),
  state: parseAsStringLiteral(HOST_STATES),
  label: parseAsString,
  os: parseAsString,
  rule: parseAsString,
  passes: parseAsString,
  worseSince: parseAsString,
  agentVersion: parseAsString,
  at: parseAsString,
  retired: parseAsStringLiteral(['true']),
  sort: parseAsStringLiteral(HOST_SORTS).withDefault('name'),
  cursor: parseAsString,
};

export type HostListParams = inferParserType<typeof listParams>;

export const loadHostListParams = createLoader(listParams);

const listQuery = createSerializer(listParams);

export function hostListHref(params: Partial<HostListParams>): string {
  return listQuery('/hosts', params);
}
