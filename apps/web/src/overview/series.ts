import type { FleetMoment, HostState } from '@hierwatch/contracts';
import { hostListHref } from '@/hosts/list-address.ts';

/** From the bottom of a bar to its top. They differ in lightness too, for those who confuse red and green. */
export const SERIES: { state: HostState; colour: string }[] = [
  { state: 'compliant', colour: 'light-dark(#9bd8b7, #2c7352)' },
  { state: 'incomplete', colour: 'light-dark(#edbb58, #c99b45)' },
  { state: 'non-compliant', colour: 'light-dark(#dc706c, #d97d7a)' },
  { state: 'silent', colour: 'light-dark(#c5cbd5, #414a59)' },
];

const days = new Intl.DateTimeFormat('en-GB', { day: 'numeric', month: 'short', timeZone: 'UTC' });

export function dayOf({ at }: FleetMoment): string {
  return days.format(Date.parse(at));
}

export function scoreOf({ meanScore }: FleetMoment): string {
  return meanScore === null ? 'None' : `${meanScore}%`;
}

/** The hosts as they stood that day. */
export function dayHref({ at }: FleetMoment, isNow: boolean, label?: string | null): string {
  return hostListHref({ label, at: isNow ? null : at.slice(0, 10) });
}
