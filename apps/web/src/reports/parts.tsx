import { AUDIT_REPORTS_ROUTE, type AuditReportEntry, type FindingStatus, type HostState } from '@hierwatch/contracts';
import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import { listHref } from '@/findings/addresses.ts';
import { formatNumber } from '@/lib/format.ts';
import { buttonClass } from '@/ui/button.tsx';
import { Card, CardHeader } from '@/ui/card.tsx';
import { Link } from '@/ui/link.tsx';

export const STATES: HostState[] = ['non-compliant', 'incomplete', 'silent', 'compliant'];

export function scopeOf({ label }: { label: string | null }): string {
  return label ?? 'Whole fleet';
}

export function makerOf({ createdBy }: AuditReportEntry): string {
  return createdBy === 'schedule' ? 'on schedule' : `by ${createdBy}`;
}

const FILES = { pdf: 'PDF', csv: 'CSV', 'controls-csv': 'Controls CSV', json: 'JSON' };

export function Downloads({
  id,
  small,
  hasControls,
}: {
  id: string;
  small?: boolean;
  hasControls?: boolean;
}): ReactNode {
  return (
    <div className={small ? 'flex gap-1' : 'flex flex-wrap gap-2 sm:ml-auto'}>
      {Object.entries(FILES)
        .filter(([format]) => hasControls || format !== 'controls-csv')
        .map(([format, label]) => (
          <a
            key={format}
            download
            href={`${AUDIT_REPORTS_ROUTE}/${id}/${format}`}
            className={buttonClass(small ? { size: 'small' } : { variant: format === 'pdf' ? 'primary' : 'secondary' })}
          >
            {!small && <Download aria-hidden />} <span className="sr-only">Download as</span> {label}
          </a>
        ))}
    </div>
  );
}

/** Leads to the rule's findings at the report's own date. */
export function RuleLink({
  id,
  report,
  status,
}: {
  id: string;
  report: AuditReportEntry;
  status?: FindingStatus;
}): ReactNode {
  return (
    <Link
      href={listHref({ rule: id, status, label: report.label, at: report.to })}
      className="wrap-anywhere text-link underline"
    >
      {id}
    </Link>
  );
}

export function Count({ value }: { value: number }): ReactNode {
  return <span className={value === 0 ? 'text-muted tabular-nums' : 'tabular-nums'}>{formatNumber(value)}</span>;
}

interface SectionProps {
  title: string;
  about?: ReactNode;
  list: { items: unknown[]; total?: number };
  /** Stands for an empty list. */
  none: string;
  children: ReactNode;
}

/** One list of a report, which says so when it is cut short. */
export function Section({ title, about, list, none, children }: SectionProps): ReactNode {
  const more = (list.total ?? 0) - list.items.length;
  return (
    <Card aria-label={title}>
      <CardHeader title={title}>{about}</CardHeader>
      {list.items.length === 0 ? <p className="px-4 py-3 text-muted">{none}</p> : children}
      {more > 0 && (
        <p className="border-t px-4 py-2 text-muted text-xs">
          And {formatNumber(more)} more. The JSON file is complete, and the CSV lists every finding.
        </p>
      )}
    </Card>
  );
}
