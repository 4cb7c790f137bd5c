import type { AuditReport, ReportedHost } from '@hierwatch/contracts';
import { describeClockSkew } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { SeverityBadge, SeverityCounts, totalOf } from '@/findings/severity.tsx';
import { hostHref } from '@/hosts/addresses.ts';
import { StateBadge } from '@/hosts/host-state.tsx';
import { Score } from '@/hosts/score.tsx';
import { countOf, formatNumber } from '@/lib/format.ts';
import { Link } from '@/ui/link.tsx';
import { LongText, PathText } from '@/ui/path-text.tsx';
import { type Column, Table } from '@/ui/table.tsx';
import { dateIn, momentIn } from './dates.ts';
import { Count, RuleLink, Section } from './parts.tsx';

type Props = { report: AuditReport };
type DetailedHost = AuditReport['hostDetails']['items'][number];

function HostName({ host, at }: { host: ReportedHost; at: string }): ReactNode {
  return (
    <div className="min-w-0">
      <Link
        href={hostHref(host.id, { at })}
        className="verbatim line-clamp-2 w-fit font-medium text-link hover:underline"
      >
        {host.name}
      </Link>
      <div className="verbatim line-clamp-1 text-muted text-xs">{host.os}</div>
    </div>
  );
}

function WorstFindings({ host, report }: Props & { host: DetailedHost }): ReactNode {
  const open = totalOf(host.openFindings);
  const shown = host.findings.length;
  if (shown === 0) return null;
  return (
    <details className="col-span-full">
      <summary className="w-fit text-muted text-xs hover:text-ink">
        {shown < open ? `The worst ${shown} of ${formatNumber(open)} open findings` : countOf(shown, 'open finding')}
      </summary>
      <ul className="mt-2 space-y-2 border-l pl-3">
        {host.findings.map(({ rule, path, severity, message, firstSeenAt }) => (
          <li key={`${rule} ${path} ${message}`}>
            <SeverityBadge severity={severity} /> <PathText path={path} />
            <div className="text-muted text-xs">
              <LongText text={message} /> <RuleLink id={rule} report={report} /> · first seen{' '}
              {dateIn(firstSeenAt, report.timeZone)}
            </div>
          </li>
        ))}
      </ul>
    </details>
  );
}

export function HostDetails({ report }: Props): ReactNode {
  const { hostDetails } = report;
  return (
    <Section title="Hosts" about="The worst first" list={hostDetails} none="There was no host in scope.">
      <ul className="divide-y">
        {hostDetails.items.map((host) => (
          <li
            key={host.id}
            className="grid grid-cols-2 items-center gap-x-4 gap-y-1 px-4 py-2.5 lg:grid-cols-[1fr_9rem_8rem_1fr]"
          >
            <HostName host={host} at={report.to} />
            <div>
              <StateBadge state={host.state} />
            </div>
            <Score score={host.state === 'silent' ? null : host.score} />
            <div className="flex flex-wrap items-center gap-x-2">
              <SeverityCounts counts={host.openFindings} />
              {host.waivedFindings > 0 && (
                <span className="text-muted text-xs">{formatNumber(host.waivedFindings)} waived</span>
              )}
            </div>
            <WorstFindings host={host} report={report} />
          </li>
        ))}
      </ul>
    </Section>
  );
}

export function UnseenHosts({ report }: Props): ReactNode {
  const { silentHosts, incompleteHosts, wrongClockHosts, timeZone, method } = report;
  const first: Column<ReportedHost>[] = [
    { header: 'Host', className: 'w-1/3', cell: (host) => <HostName host={host} at={report.to} /> },
    {
      header: 'Last scan',
      className: 'w-1/4',
      cell: ({ lastScannedAt }) => (lastScannedAt ? momentIn(lastScannedAt, timeZone) : 'Never'),
    },
  ];
  const silent: Column<ReportedHost>[] = [
    ...first,
    { header: 'Last known findings', cell: ({ openFindings }) => <SeverityCounts counts={openFindings} /> },
  ];
  const incomplete: Column<ReportedHost>[] = [
    ...first,
    { header: 'State', cell: ({ state }) => <StateBadge state={state} /> },
    { header: 'Places not seen', cell: ({ gaps }) => <Count value={gaps} /> },
    { header: 'Findings not listed', cell: ({ unlistedFindings }) => <Count value={unlistedFindings} /> },
  ];
  return (
    <>
      <Section
        title="Silent hosts"
        about={`No scan in the last ${countOf(method.silentAfterHours, 'hour')} of the period. They never count as compliant.`}
        list={silentHosts}
        none="No host was silent."
      >
        <Table label="Silent hosts" columns={silent} rows={silentHosts.items} rowKey={({ id }) => id} />
      </Section>
      <Section
        title="Incomplete scans"
        about="Hosts whose last scan had a gap, whatever their state"
        list={incompleteHosts}
        none="No scan had a gap."
      >
        <Table label="Incomplete scans" columns={incomplete} rows={incompleteHosts.items} rowKey={({ id }) => id} />
      </Section>
      {wrongClockHosts && (
        <Section
          title="Wrong clocks"
          about="Their findings about stale files may be wrong or missing"
          list={wrongClockHosts}
          none=""
        >
          <Table
            label="Wrong clocks"
            columns={[...first, { header: 'Clock', cell: (host) => describeClockSkew(host.clockSkewSeconds ?? 0) }]}
            rows={wrongClockHosts.items}
            rowKey={({ id }) => id}
          />
        </Section>
      )}
    </>
  );
}
