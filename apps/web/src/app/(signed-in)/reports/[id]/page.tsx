import {
  AUDIT_REPORTS_ROUTE,
  type AuditReport,
  coversNoHosts,
  describeTurnover,
  isWithin,
  NO_HOSTS_COVERED,
  whyNoHosts,
} from '@hierwatch/contracts';
import type { Metadata } from 'next';
import type { ReactNode } from 'react';
import { ReportDeliveries } from '@/admin/deliveries.tsx';
import { hasRole, read } from '@/api/server.ts';
import { Controls } from '@/reports/controls.tsx';
import { momentIn, periodOf } from '@/reports/dates.ts';
import { Changes, Priorities } from '@/reports/groups.tsx';
import { HostDetails, UnseenHosts } from '@/reports/hosts.tsx';
import { Method } from '@/reports/method.tsx';
import { Downloads, scopeOf } from '@/reports/parts.tsx';
import { readDestinations } from '@/reports/queries.ts';
import { Rules, TimeToFix, Waivers } from '@/reports/results.tsx';
import { SendReportButton } from '@/reports/send-report.tsx';
import { Figures, FindingTotals, Trend } from '@/reports/summary.tsx';
import { Badge } from '@/ui/badge.tsx';
import { PageHeader } from '@/ui/page-header.tsx';

export const metadata: Metadata = { title: 'Audit report' };

export default async function ReportPage({ params }: { params: Promise<{ id: string }> }): Promise<ReactNode> {
  const report = await read<AuditReport>(`${AUDIT_REPORTS_ROUTE}/${encodeURIComponent((await params).id)}`);
  const { from, to, timeZone } = report;
  const isAdmin = await hasRole('admin');
  const limit = report.label ? [report.label] : [];
  const destinations = isAdmin && (await readDestinations()).items.filter(({ labels }) => isWithin(limit, labels));
  const deliveries = isAdmin && <ReportDeliveries reportId={report.id} />;
  if (coversNoHosts(report)) {
    return (
      <>
        <PageHeader title={NO_HOSTS_COVERED}>
          <Downloads id={report.id} />
        </PageHeader>
        <p className="wrap-anywhere">{whyNoHosts(report)}</p>
        <p className="text-muted">The period was {periodOf(report)}.</p>
        {deliveries}
      </>
    );
  }
  return (
    <>
      <PageHeader title={`Audit report, ${periodOf(report)}`}>
        {report.demo && <Badge tone="warning">Demo data</Badge>}
        <Downloads id={report.id} hasControls={Boolean(report.controls?.length)} />
        {destinations && <SendReportButton reportId={report.id} destinations={destinations} />}
      </PageHeader>
      <p className="wrap-anywhere text-muted">
        <span className="font-medium text-ink">{scopeOf(report)}</span> on {momentIn(to, timeZone)}, compared with{' '}
        {momentIn(from, timeZone)}. Times are in {timeZone}. {describeTurnover(report)}
      </p>
      <Figures report={report} />
      <div className="grid gap-4 lg:grid-cols-3">
        <Trend report={report} />
        <FindingTotals report={report} />
      </div>
      <Changes report={report} />
      <Priorities report={report} />
      <Controls report={report} />
      <Rules report={report} />
      <HostDetails report={report} />
      <TimeToFix report={report} />
      <Waivers report={report} />
      <UnseenHosts report={report} />
      <Method report={report} />
      {deliveries}
    </>
  );
}
