import type { AuditReport, HostState } from '@hierwatch/contracts';
import { counted } from '../../../platform/counted.ts';
import type { Sheet } from './sheet.ts';
import { periodOf, scopeOf } from './summary.ts';
import { placeListing } from './table.ts';
import { STYLES } from './theme.ts';
import { type Dates, NO_VALUE, number, stateText } from './wording.ts';

const STATES_BY_PRECEDENCE = ['silent', 'non-compliant', 'incomplete', 'compliant'] satisfies HostState[];

function tally(hostsByName: Record<string, number>): string {
  const entries = Object.entries(hostsByName).map(([name, hosts]) => `${name} (${counted(hosts, 'host')})`);
  return entries.join(', ') || NO_VALUE;
}

function writeScope(sheet: Sheet, report: AuditReport, dates: Dates): void {
  const { method } = report;
  sheet.introduce(
    'An agent on each host checks its filesystem against the Filesystem Hierarchy Standard and the host’s tmpfiles.d rules. This report describes the end of its period, not the moment at which it was made. Later scans, waivers and retired hosts do not alter it.',
  );
  const facts = {
    Period: periodOf(report, dates),
    Scope: scopeOf(report),
    'Hosts in scope': number(report.fleet.hosts),
    'Scans in the period': number(method.scans),
    'Entries in the last scans': number(method.entriesScanned),
    Profiles: tally(method.hostsByProfile),
    ...(method.hostsByPolicy && { Policies: tally(method.hostsByPolicy) }),
    ...(method.hostsByExcludedPlace && { 'Excluded places': tally(method.hostsByExcludedPlace) }),
    'Agent versions': tally(method.hostsByAgentVersion),
    'Server version': method.serverVersion,
    Made: `${dates.moment(report.createdAt)} by ${report.createdBy}`,
  };
  placeListing(sheet, {
    empty: '',
    onlyInJson: true,
    rowPadding: 2,
    columns: [{ title: 'Item', width: 130 }, { title: 'Value' }],
    rows: Object.entries(facts).map((cells) => ({ cells })),
  });
}

function writeAssessment(sheet: Sheet, { method, comparison }: AuditReport): void {
  const meanings: Record<HostState, string> = {
    silent: `It sent no scan in the ${counted(method.silentAfterHours, 'hour')} before the period’s end, or none ever.`,
    'non-compliant': 'It has an open, unwaived finding of medium or high severity.',
    incomplete:
      'Its last scan had a gap or an incomplete rule, no rule applied, or a limit on listed findings may hide one above low severity.',
    compliant: 'None of the above applies. Low and waived findings may remain.',
  };
  sheet.heading('State and score');
  sheet.introduce('A host takes the first state that applies. A silent host is never counted as compliant.');
  placeListing(sheet, {
    empty: '',
    rowPadding: 2,
    columns: [{ title: 'State', width: 130 }, { title: 'Meaning' }],
    rows: STATES_BY_PRECEDENCE.map((state) => ({ cells: [stateText(state), meanings[state]] })),
  });
  const { high, medium, low } = method.weights;
  const weighing = comparison ? ' A failing rule weighs as its worst open finding.' : '';
  sheet.paragraph(
    `A host’s score is the weighted share of its applicable rules that pass and have no open, unwaived finding, from 0 to 100, rounded down. A high rule weighs ${high}, a medium one ${medium} and a low one ${low}.${weighing} The fleet’s score is the mean over the hosts that were not silent.`,
  );
  sheet.paragraph(
    'A finding is one rule broken at one path on one host. “Open” counts those that were neither resolved nor waived at the period’s end. “New” counts those first seen within the period, and “Fixed” those fixed within it.',
  );
}

export function writeMethod(sheet: Sheet, report: AuditReport, dates: Dates): void {
  writeScope(sheet, report, dates);
  writeAssessment(sheet, report);
  sheet.heading('Reading this document');
  sheet.paragraph(
    `Dates are in the time zone ${report.timeZone}. A character that is invisible or cannot be set here is shown as its UTF-8 bytes, such as \\xe6\\x97\\xa5. Long lists are cut short, and say so; the CSV and JSON files are complete.`,
  );
  sheet.heading('Checking the SHA-256');
  sheet.introduce(
    'Download this report’s JSON file from the dashboard and run sha256sum on it. If the file is unaltered, the result is the value below. It is the checksum of the JSON file, not of this PDF.',
  );
  sheet.paragraph(`SHA-256 ${report.sha256}`, { ...STYLES.code, size: 9 });
}
