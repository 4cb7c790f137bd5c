import {
  type AuditReport,
  describeNewButNotOpen,
  describeUnjudged,
  observationsOf,
  type ReportedGroup,
} from '@hierwatch/contracts';
import type { Sheet, Text } from './sheet.ts';
import { placeListing } from './table.ts';
import { PAGE } from './theme.ts';
import { code, type Dates, duration, hostNames, note, number, plain, sentences, severityText } from './wording.ts';

const SEVERITY_WIDTH = 50;
const COMMAND_LINES = 6;

interface GroupList {
  name: string;
  groups: AuditReport['priorities'];
  empty: string;
  below?: (group: ReportedGroup) => Text[];
}

function placeGroups(sheet: Sheet, dates: Dates, { name, groups, empty, below }: GroupList): void {
  const hasFixDates = groups.items.some(({ fixedAt }) => fixedAt);
  placeListing(sheet, {
    name,
    empty,
    total: groups.total,
    belowFrom: 1,
    columns: [
      { title: 'Severity', width: SEVERITY_WIDTH },
      { title: 'Path and rule' },
      { title: 'Example host', width: 112 },
      { title: 'Hosts', width: 42, align: 'right' },
      { title: 'First seen', width: 64, align: 'right' },
      ...(hasFixDates ? [{ title: 'Fixed', width: 64, align: 'right' as const }] : []),
    ],
    rows: groups.items.map((group) => ({
      cells: [
        severityText(group.severity),
        [code(group.path), note(group.rule)],
        plain(group.exampleHost),
        number(group.hosts),
        dates.day(group.firstSeenAt),
        ...(group.fixedAt ? [dates.day(group.fixedAt)] : []),
      ],
      below: below?.(group) ?? [],
    })),
  });
}

function observationLines(group: ReportedGroup): Text[] {
  const lines = observationsOf(group).map(({ observed, expected, hosts }) =>
    plain(`Observed: ${observed}. Expected: ${expected}. On ${hostNames(hosts)}.`),
  );
  const more = group.hosts - (group.examples?.length ?? group.hosts);
  return more > 0 ? [...lines, note(`Also on ${number(more)} more. The CSV file lists every host.`)] : lines;
}

export function writePriorities(sheet: Sheet, report: AuditReport, dates: Dates): void {
  // A shortened or escaped command could do harm if it were typed, so one is given exactly or not at all.
  const commandText = (command: string): Text => {
    const text = code(`$ ${command}`, COMMAND_LINES);
    const tooLong = sheet.text(text, { left: 0, width: PAGE.width - SEVERITY_WIDTH - 8 }).shortened;
    const exact = !tooLong && sheet.type.canSet(command, text.style);
    return exact ? text : note('The command cannot be printed exactly. The JSON file has it.');
  };
  if (report.priorities.total > 0) {
    sheet.introduce(
      'The most severe and widespread of the open findings, one entry for each rule and path. A command is the one for the example host: review it before running it elsewhere.',
    );
  }
  placeGroups(sheet, dates, {
    name: 'Priorities',
    groups: report.faults ?? report.priorities,
    empty: sentences('No finding needs action.', describeUnjudged(report)),
    below: (group: ReportedGroup): Text[] => [
      ...observationLines(group),
      ...(group.advice ? [group.examples ? note(group.advice) : plain(group.advice)] : []),
      ...(group.command ? [commandText(group.command)] : []),
    ],
  });
}

export function writeChanges(sheet: Sheet, report: AuditReport, dates: Dates): void {
  const lists: GroupList[] = [
    {
      name: 'New and still open',
      groups: report.newest,
      empty: sentences('No new finding was still open.', describeNewButNotOpen(report)),
    },
    { name: 'Fixed in this period', groups: report.mended, empty: 'Nothing was fixed.' },
    {
      name: 'Open the longest',
      groups: report.oldest,
      empty: sentences('No finding was open.', describeUnjudged(report)),
    },
  ];
  for (const list of lists) {
    sheet.heading(list.name);
    placeGroups(sheet, dates, list);
  }
}

export function writeTimeToFix(sheet: Sheet, report: AuditReport): void {
  const fixes = report.timeToFix.filter(({ fixed }) => fixed > 0);
  if (fixes.length > 0) {
    sheet.introduce(
      'For the findings fixed in this period: from the scan that first saw each to the one that saw it gone.',
    );
  }
  placeListing(sheet, {
    empty: 'No finding was fixed in this period.',
    columns: [
      { title: 'Severity' },
      ...['Fixed', 'Median', 'Longest'].map((title) => ({ title, width: 120, align: 'right' as const })),
    ],
    rows: fixes.map(({ severity, fixed, medianHours, longestHours }) => ({
      cells: [severityText(severity), number(fixed), duration(medianHours), duration(longestHours)],
    })),
  });
  const closed = Object.entries(report.closedOtherwise).filter(([, count]) => count > 0);
  if (closed.length === 0) return;
  const reasons = closed.map(([resolution, count]) => `${resolution.replaceAll('-', ' ')} ${number(count)}`);
  sheet.paragraph(`Closed without a fix, and not counted as fixed: ${reasons.join(', ')}.`);
}
