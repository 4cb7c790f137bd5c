import type { AuditReportEntry } from '@hierwatch/contracts';

/** Dated by the period's end in the report's own time zone, and safe in a header. */
export function reportFileName(
  { to, timeZone, label }: Pick<AuditReportEntry, 'to' | 'timeZone' | 'label'>,
  extension: string,
): string {
  const format = new Intl.DateTimeFormat('en', { timeZone, year: 'numeric', month: '2-digit', day: '2-digit' });
  const parts = new Map(format.formatToParts(new Date(to)).map(({ type, value }) => [type, value]));
  const scope = label
    ?.match(/[A-Za-z0-9]+/g)
    ?.join('-')
    .slice(0, 60);
  const words = ['hierwatch-audit', scope, parts.get('year'), parts.get('month'), parts.get('day')];
  return `${words.filter(Boolean).join('-')}.${extension}`;
}
