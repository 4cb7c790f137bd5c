// One label filter holds across pages. It lives in the URL, and links carry it along.

/** These put the label in their own links, and leave it out of one that clears the filter. */
const FILTERED_PAGES = /^\/(overview|hosts|findings|findings\/list|rules|controls|policies|waivers|reports)$/;

export function keepingLabel(target: string, pathname: string, label: string | null): string {
  if (!label || !target.startsWith('/')) return target;
  const url = new URL(target, 'http://dashboard.invalid');
  const isOwnLink = url.pathname === pathname && FILTERED_PAGES.test(pathname);
  // A report's links lead to the hosts and the date of that report.
  const isFromReport = pathname.startsWith('/reports/') && url.searchParams.has('at');
  if (isOwnLink || isFromReport || url.searchParams.has('label')) return target;
  url.searchParams.set('label', label);
  return url.pathname + url.search + url.hash;
}
