import { href } from './href.ts';

export const HOME_PATH = '/overview';

const PLACEHOLDER_ORIGIN = 'http://dashboard.invalid';

/** Where to go after sign-in. Anything but a page of this site gives the home page. */
export function returnPath(wanted: unknown): string {
  if (typeof wanted !== 'string' || !wanted.startsWith('/') || !URL.canParse(wanted, PLACEHOLDER_ORIGIN)) {
    return HOME_PATH;
  }
  const url = new URL(wanted, PLACEHOLDER_ORIGIN);
  // `/.//elsewhere` stays on this origin, yet its normal form leaves it.
  if (url.origin !== PLACEHOLDER_ORIGIN || /^\/($|\/|sign-in(\/|$)|api\/)/.test(url.pathname)) return HOME_PATH;
  if (url.searchParams.has('_rsc')) url.searchParams.delete('_rsc');
  return url.pathname + url.search;
}

export function signInPath(wanted: unknown): string {
  const next = returnPath(wanted);
  return href('/sign-in', { next: next === HOME_PATH ? null : next });
}
