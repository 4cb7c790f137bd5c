import type { Severity } from '@hierwatch/contracts';

export const WORST_FIRST: Severity[] = ['high', 'medium', 'low'];

export function bySeverity(one: { severity: Severity }, other: { severity: Severity }): number {
  return WORST_FIRST.indexOf(one.severity) - WORST_FIRST.indexOf(other.severity);
}

/** The same in every locale. */
export function compareText(one: string, other: string): number {
  return Number(one > other) - Number(one < other);
}
