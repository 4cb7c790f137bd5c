import {
  type AuditReportEntry,
  comparedEnds,
  coversNoHosts,
  describeNewButNotOpen,
  describeTurnover,
  NO_HOSTS_COVERED,
  whyNoHosts,
} from '@hierwatch/contracts';
import { counted } from '../../platform/counted.ts';

/** What a message says, whichever way it travels. */
export interface Notice {
  type: 'report' | 'alert' | 'test';
  subject: string;
  /** Plain text. Names in it have been through `oneLine`. */
  lines: string[];
  /** The dashboard's page about it. */
  page: string;
  /** For programs. */
  data: object;
}

export interface Message extends Notice {
  /** The same at every attempt. */
  id: string;
  createdAt: Date;
  link: string | null;
  reportId: string | null;
}

/** Keeps a name from breaking a line, reordering it or filling a message. */
export function oneLine(text: string, limit: number): string {
  const characters = [...text.replace(/[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, '\ufffd')];
  return characters.length > limit ? `${characters.slice(0, limit - 1).join('')}…` : characters.join('');
}

function bySeverity({ high, medium, low }: AuditReportEntry['opened']): string {
  return `${high} high, ${medium} medium, ${low} low`;
}

function reportDay({ timeZone }: AuditReportEntry, moment: string): string {
  // Swedish writes dates as ISO 8601 does.
  return new Date(moment).toLocaleDateString('sv', { timeZone });
}

function figures(report: AuditReportEntry): string[] {
  const { fleet } = report;
  const { before, after } = comparedEnds(report);
  const turnover = describeTurnover(report);
  const change = turnover ? `${before.score} to ${after.score} on the same hosts` : `${before.score} at the start`;
  const states = Object.entries(fleet.hostsByState).map(([state, hosts]) => `${hosts} ${state}`);
  return [
    `Score: ${fleet.score ?? 'none'}${before.score === null || (turnover && after.score === null) ? '' : ` (${change})`}`,
    `${counted(fleet.hosts, 'host')}: ${states.join(', ')}`,
    turnover,
    '',
    `Open findings: ${bySeverity(report.openFindings)}`,
    `New: ${bySeverity(report.opened)}`,
    describeNewButNotOpen(report),
    `Fixed: ${bySeverity(report.fixed)}`,
    `Waived: ${report.waivedFindings}`,
  ].filter((line) => line !== undefined);
}

export function reportNotice(report: AuditReportEntry): Notice {
  const { label } = report;
  const period = `${reportDay(report, report.from)} to ${reportDay(report, report.to)}`;
  const isEmpty = coversNoHosts(report);
  return {
    type: 'report',
    subject: `Audit report${label ? ` for ${oneLine(label, 80)}` : ''}, ${period}`,
    lines: [
      ...(isEmpty ? [`${NO_HOSTS_COVERED}.`, oneLine(whyNoHosts(report), 600), ''] : []),
      ...(report.demo ? ['This report is of demo data.', ''] : []),
      `Period: ${period} (${report.timeZone})`,
      ...(isEmpty ? [] : figures(report)),
      '',
      `SHA-256 of the report's JSON: ${report.sha256}`,
    ],
    page: `/reports/${report.id}`,
    data: report,
  };
}

export const TEST_NOTICE: Notice = {
  type: 'test',
  subject: 'Test message',
  lines: ['Reports and alerts from Hierwatch can reach this destination.'],
  page: '/overview',
  data: {},
};
