import { type AuditReport, describeClockSkew, type ReportedHost, SEVERITIES } from '@hierwatch/contracts';
import { counted } from '../../../platform/counted.ts';
import { gap, type Sheet, type Text } from './sheet.ts';
import { type Column, placeListing } from './table.ts';
import { code, type Dates, NO_VALUE, note, number, plain, severityText, stateText, total } from './wording.ts';

// More would add dozens of pages that nobody reads.
const HOSTS_WITH_FINDINGS = 50;
const STATE: Column = { title: 'State', width: 76 };
const LAST_SCAN: Column = { title: 'Last scan', width: 88, align: 'right' };

function lastScan({ lastScannedAt }: ReportedHost, dates: Dates): string {
  return lastScannedAt === null ? 'Never' : dates.moment(lastScannedAt);
}

function placeFindings(sheet: Sheet, host: AuditReport['hostDetails']['items'][number], dates: Dates): void {
  const open = total(host.openFindings);
  const facts = [host.os, stateText(host.state).text, counted(open, 'open finding'), `host id ${host.id}`];
  sheet.heading(host.name);
  sheet.hold(sheet.text(note(facts.filter(Boolean).join(' · '))), gap(3));
  placeListing(sheet, {
    name: host.name,
    empty: 'No finding was open.',
    total: open,
    belowFrom: 1,
    rowPadding: 2,
    columns: [
      { title: 'Severity', width: 50 },
      { title: 'Path and finding' },
      { title: 'Rule', width: 112 },
      { title: 'First seen', width: 64, align: 'right' },
    ],
    rows: host.findings.map(({ severity, path, rule, firstSeenAt, message }) => ({
      cells: [severityText(severity), code(path), rule, dates.day(firstSeenAt)],
      below: [note(message)],
    })),
  });
}

export function writeHosts(sheet: Sheet, { hostDetails, faults }: AuditReport, dates: Dates): void {
  // Only a report of 0.1.0, which has no list of faults with their hosts, repeats each finding under its host.
  const affected = faults ? [] : hostDetails.items.filter((host) => host.findings.length > 0);
  if (faults) {
    sheet.introduce(
      'The worst hosts come first. High, Medium and Low count open findings. A silent host has no score, and its counts are from its last scan.',
    );
  } else if (hostDetails.total > 0) {
    const which = affected.length > HOSTS_WITH_FINDINGS ? `the first ${HOSTS_WITH_FINDINGS}` : 'each';
    sheet.introduce(
      `The worst hosts come first. High, Medium and Low count open findings. The worst findings of ${which} follow the table. A silent host’s figures are from its last scan, and its score is left out of the fleet’s.`,
    );
  }
  placeListing(sheet, {
    name: 'Results per host',
    empty: 'There is no host to list.',
    total: hostDetails.total,
    rowPadding: 2,
    columns: [
      { title: 'Host' },
      STATE,
      { title: 'Score', width: 36, align: 'right' },
      ...['High', 'Medium', 'Low', 'Waived'].map((title) => ({ title, width: 42, align: 'right' as const })),
      LAST_SCAN,
    ],
    rows: hostDetails.items.map((host) => ({
      cells: [
        plain(host.name),
        stateText(host.state),
        number(host.score),
        ...SEVERITIES.map((severity) => number(host.openFindings[severity])),
        number(host.waivedFindings),
        lastScan(host, dates),
      ],
    })),
  });
  for (const host of affected.slice(0, HOSTS_WITH_FINDINGS)) placeFindings(sheet, host, dates);
}

export function writeUnseenHosts(sheet: Sheet, report: AuditReport, dates: Dates): void {
  const { silentHosts, incompleteHosts, method } = report;
  const identity = (host: ReportedHost): Text[] => [plain(host.name), plain(host.os ?? NO_VALUE)];
  sheet.heading(`Silent hosts: ${number(silentHosts.total)}`);
  if (silentHosts.total > 0) {
    const limit = counted(method.silentAfterHours, 'hour');
    sheet.introduce(`These sent no scan in the ${limit} before the period’s end. None is counted as compliant.`);
  }
  placeListing(sheet, {
    name: 'Silent hosts',
    empty: 'No host was silent.',
    total: silentHosts.total,
    rowPadding: 2,
    columns: [
      { title: 'Host' },
      { title: 'System', width: 170 },
      { title: 'Open findings', width: 70, align: 'right' },
      LAST_SCAN,
    ],
    rows: silentHosts.items.map((host) => ({
      cells: [...identity(host), number(total(host.openFindings)), lastScan(host, dates)],
    })),
  });

  sheet.heading(`Hosts not fully checked: ${number(incompleteHosts.total)}`);
  if (incompleteHosts.total > 0) {
    sheet.introduce(
      'The last scan of these was incomplete, whatever their state. Gaps are places that it could not see; unlisted findings are those that it counted but did not list.',
    );
  }
  placeListing(sheet, {
    name: 'Hosts not fully checked',
    empty:
      Object.keys(report.method.hostsByExcludedPlace ?? {}).length > 0
        ? 'No scan had a gap. Some places were excluded on purpose: “Scope and method” lists them.'
        : 'Every host that reported was fully checked.',
    total: incompleteHosts.total,
    rowPadding: 2,
    columns: [
      { title: 'Host' },
      STATE,
      { title: 'Gaps', width: 50, align: 'right' },
      { title: 'Unlisted', width: 60, align: 'right' },
      LAST_SCAN,
    ],
    rows: incompleteHosts.items.map((host) => ({
      cells: [
        plain(host.name),
        stateText(host.state),
        number(host.gaps),
        number(host.unlistedFindings),
        lastScan(host, dates),
      ],
    })),
  });
  writeWrongClocks(sheet, report, dates);
}

function writeWrongClocks(sheet: Sheet, { wrongClockHosts }: AuditReport, dates: Dates): void {
  if (!wrongClockHosts) return;
  sheet.heading(`Hosts with a wrong clock: ${number(wrongClockHosts.total)}`);
  sheet.introduce(
    'A host judges the ages of files by its own clock, so its findings about stale files may be wrong or missing.',
  );
  placeListing(sheet, {
    name: 'Hosts with a wrong clock',
    empty: '',
    total: wrongClockHosts.total,
    rowPadding: 2,
    columns: [{ title: 'Host' }, { title: 'Clock', width: 120 }, LAST_SCAN],
    rows: wrongClockHosts.items.map((host) => ({
      cells: [plain(host.name), plain(describeClockSkew(host.clockSkewSeconds ?? 0)), lastScan(host, dates)],
    })),
  });
}
