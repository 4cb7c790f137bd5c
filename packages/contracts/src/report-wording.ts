// Sentences that the page, the PDF and the mail of an audit report must agree on.
import type { AuditReportEntry, ReportedFleet, ReportedGroup } from './api/audit-reports.ts';
import type { HostReference } from './api/host-reference.ts';

export const NO_HOSTS_COVERED = 'This report covers no hosts';

const counted = (count: number, word: string): string =>
  `${count.toLocaleString('en')} ${word}${count === 1 ? '' : 's'}`;
const were = (count: number): string => `${count.toLocaleString('en')} ${count === 1 ? 'was' : 'were'}`;

/** A report of 0.1.0 stays as it was made. */
export function coversNoHosts({ fleet, comparison }: AuditReportEntry): boolean {
  return comparison !== undefined && fleet.hosts === 0;
}

export function whyNoHosts({ label }: AuditReportEntry): string {
  const cause = label
    ? `No host in service had been assigned the label ${label} at the end of the period. A label that a host only reports itself does not count.`
    : 'No host was in service at the end of the period.';
  return `${cause} The report says nothing about compliance.`;
}

/** The two ends that may be compared. */
export function comparedEnds({
  comparison,
  fleet,
  previous,
}: AuditReportEntry): Record<'before' | 'after', ReportedFleet> {
  return comparison ?? { before: previous, after: fleet };
}

/** Undefined if the hosts were the same at both ends. */
export function describeTurnover({ comparison }: AuditReportEntry): string | undefined {
  if (!comparison || comparison.joined + comparison.left === 0) return undefined;
  const { after, joined, left } = comparison;
  const changes = [joined > 0 && `${counted(joined, 'host')} joined`, left > 0 && `${counted(left, 'host')} left`];
  const compared =
    after.hosts === 0
      ? 'No host was there at both ends, so nothing is compared'
      : `Changes compare only the ${counted(after.hosts, 'host')} present at both ends`;
  return `${changes.filter(Boolean).join(' and ')} during the period. ${compared}.`;
}

/** Undefined if every new finding was still open. */
export function describeNewButNotOpen({
  openedAndWaived = 0,
  openedAndClosed = 0,
}: AuditReportEntry): string | undefined {
  const fates = [
    openedAndWaived > 0 && `${were(openedAndWaived)} waived`,
    openedAndClosed > 0 && `${were(openedAndClosed)} closed again`,
  ];
  return fates.some(Boolean) ? `Of the new findings, ${fates.filter(Boolean).join(' and ')}.` : undefined;
}

/** What stands beside "nothing was open", which alone could pass for "nothing was wrong". */
export function describeUnjudged({ comparison, waivedFindings, fleet }: AuditReportEntry): string | undefined {
  const unseen = fleet.hostsByState.silent + fleet.hostsByState.incomplete;
  const doubts = [
    waivedFindings > 0 && `Waivers covered ${counted(waivedFindings, 'finding')}.`,
    unseen > 0 && `Of the hosts, ${were(unseen)} silent or not fully checked.`,
  ];
  return (comparison && doubts.filter(Boolean).join(' ')) || undefined;
}

export interface Observation {
  observed: string;
  expected: string;
  hosts: HostReference[];
}

/** A fault's example hosts, joined where they showed the same. */
export function observationsOf({ examples = [] }: ReportedGroup): Observation[] {
  const observations = new Map<string, Observation>();
  for (const { host, observed, expected } of examples) {
    const key = `${observed}\n${expected}`;
    observations.set(key, { observed, expected, hosts: [...(observations.get(key)?.hosts ?? []), host] });
  }
  return [...observations.values()];
}
