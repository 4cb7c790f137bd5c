import { CONTROL_OUTCOMES } from '@hierwatch/contracts';
import { createLoader, createSerializer, type inferParserType, parseAsString, parseAsStringLiteral } from 'nuqs/server';

const controlParams = {
  benchmark: parseAsString,
  /** With it, the page shows one control's hosts. */
  control: parseAsString,
  outcome: parseAsStringLiteral(CONTROL_OUTCOMES),
  label: parseAsString,
  host: parseAsString,
  at: parseAsString,
  q: parseAsString,
  cursor: parseAsString,
};

export type ControlParams = inferParserType<typeof controlParams>;
export const loadControlParams = createLoader(controlParams);

const serialize = createSerializer(controlParams);

export function controlsHref(params: Partial<ControlParams>): string {
  return serialize('/controls', params);
}
