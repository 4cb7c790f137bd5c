import {
  type AuditReport,
  comparedEnds,
  describeNewButNotOpen,
  describeTurnover,
  describeUnjudged,
  HOST_STATES,
  NO_HOSTS_COVERED,
  type ReportedFleet,
  type ReportedGroup,
  SEVERITIES,
  whyNoHosts,
} from '@hierwatch/contracts';
import { counted } from '../../../platform/counted.ts';
import { type Block, gap, type Sheet, sideBySide, stack } from './sheet.ts';
import { type Cell, type Column, type Row, SHORTENED_NOTE, tableBlock } from './table.ts';
import { COLOURS, PAGE, STYLES } from './theme.ts';
import { trendChart } from './trend-chart.ts';
import { change, code, type Dates, note, number, plain, sentences, severityText, stateText, total } from './wording.ts';

// Every list and text here has a limit on its lines, which is what keeps the summary to one page.
const GROUPS_SHOWN = 3;
const ROW_PADDING = 1.8;
const LEFT_HALF = { left: PAGE.left, width: 244 };
const RIGHT_HALF = { left: PAGE.left + 264, width: PAGE.width - 264 };

function figureColumns(titles: string[], width: number): Column[] {
  return titles.map((title) => ({ title, width, align: 'right' }));
}

function verdict(report: AuditReport): string {
  const { fleet, previous } = report;
  if (fleet.hosts === 0) return 'No hosts were in scope at the end of this period.';
  const { compliant } = fleet.hostsByState;
  const hosts = `${number(compliant)} of ${counted(fleet.hosts, 'host')} ${compliant === 1 ? 'was' : 'were'} compliant.`;
  if (fleet.score === null) return `${hosts} No host had a score.`;
  const score = `${hosts} The score was ${fleet.score} out of 100`;
  if (describeTurnover(report)) return `${score}.`;
  if (previous.score === null) return `${score}; there was none at the start.`;
  if (previous.score === fleet.score) return `${score}, as at the start.`;
  return `${score}, ${fleet.score > previous.score ? 'up' : 'down'} from ${previous.score}.`;
}

function fleetTable(sheet: Sheet, report: AuditReport): Block {
  const { before, after } = comparedEnds(report);
  const areSame = describeTurnover(report) === undefined;
  const row = (label: Cell, figureOf: (fleet: ReportedFleet) => number | null): Row => {
    const [start, end] = areSame || after.hosts > 0 ? [figureOf(before), figureOf(after)] : [null, null];
    const compared = areSame ? [number(start)] : [number(start), number(end)];
    return {
      cells: [label, { text: number(figureOf(report.fleet)), style: STYLES.strong }, ...compared, change(end, start)],
    };
  };
  const figures = areSame
    ? figureColumns(['At end', 'At start', 'Change'], 50)
    : figureColumns(['At end', 'Start*', 'End*'], 38).concat(figureColumns(['Change*'], 48));
  return tableBlock(sheet, {
    span: LEFT_HALF,
    rowPadding: ROW_PADDING,
    columns: [{ title: 'Hosts by state' }, ...figures],
    rows: [
      ...HOST_STATES.map((state) => row(stateText(state), ({ hostsByState }) => hostsByState[state])),
      row('All hosts', ({ hosts }) => hosts),
      row({ text: 'Score', style: STYLES.strong }, ({ score }) => score),
    ],
  });
}

function findingsTable(sheet: Sheet, report: AuditReport): Block {
  const lines = [
    ['Open', report.openFindings],
    ['New', report.opened],
    ['Fixed', report.fixed],
  ] as const;
  return tableBlock(sheet, {
    span: LEFT_HALF,
    rowPadding: ROW_PADDING,
    columns: [{ title: 'Findings' }, ...figureColumns(['Total', 'High', 'Medium', 'Low'], 49)],
    rows: lines.map(([label, counts]) => ({
      cells: [
        label,
        { text: number(total(counts)), style: STYLES.strong },
        ...SEVERITIES.map((severity) => number(counts[severity])),
      ],
    })),
  });
}

function caveatsTable(sheet: Sheet, report: AuditReport): Block {
  return tableBlock(sheet, {
    span: RIGHT_HALF,
    rowPadding: ROW_PADDING,
    columns: [{ title: 'Accepted or not seen' }, ...figureColumns(['At end'], 60)],
    rows: [
      { cells: ['Waived findings', number(report.waivedFindings)] },
      { cells: ['Waivers in force', number(report.waivers.total)] },
      { cells: ['Hosts not fully checked', number(report.incompleteHosts.total)] },
    ],
  });
}

function groupsBlock(
  sheet: Sheet,
  dates: Dates,
  title: string,
  groups: ReportedGroup[],
  empty: string,
  withAdvice = false,
): Block {
  const heading = [gap(9), sheet.text({ text: title, style: STYLES.heading }), gap(2)];
  if (groups.length === 0) return stack([...heading, sheet.text({ text: empty, style: STYLES.body })]);
  const table = tableBlock(sheet, {
    rowPadding: ROW_PADDING,
    belowFrom: 1,
    columns: [
      { title: 'Severity', width: 48 },
      { title: 'Rule', width: 112 },
      { title: 'Path' },
      { title: 'Hosts', width: 38, align: 'right' },
      { title: groups[0]?.fixedAt ? 'Fixed' : 'First seen', width: 64, align: 'right' },
    ],
    rows: groups.slice(0, GROUPS_SHOWN).map((group) => ({
      cells: [
        severityText(group.severity),
        plain(group.rule, 1),
        code(group.path, 1),
        plain(number(group.hosts), 1),
        plain(dates.day(group.fixedAt ?? group.firstSeenAt), 1),
      ],
      below: withAdvice && group.advice ? [note(group.advice, 2)] : [],
    })),
  });
  return stack([...heading, table]);
}

export function scopeOf({ label }: AuditReport): string {
  return label === null ? 'All hosts' : `Hosts with the label ${label}`;
}

export function periodOf({ from, to, timeZone }: AuditReport, dates: Dates): string {
  return `${dates.moment(from)} to ${dates.moment(to)} (${timeZone})`;
}

function titleBlocks(sheet: Sheet, report: AuditReport, dates: Dates, title: string): Block[] {
  const subtitle = { ...STYLES.body, colour: COLOURS.muted };
  return [
    sheet.bookmark('Summary'),
    sheet.text({ text: title, style: STYLES.title }),
    sheet.text({ text: `Period: ${periodOf(report, dates)}`, style: subtitle, maxLines: 1 }),
    sheet.text({ text: `Scope: ${scopeOf(report)}`, style: subtitle, maxLines: 1 }),
    gap(6),
    sheet.rule(PAGE, COLOURS.accent),
    gap(9),
  ];
}

/** The whole of such a report. */
export function writeNoHosts(sheet: Sheet, report: AuditReport, dates: Dates): void {
  sheet.place(
    stack([
      ...titleBlocks(sheet, report, dates, NO_HOSTS_COVERED),
      sheet.text({ text: whyNoHosts(report), style: STYLES.lead }),
      gap(9),
    ]),
  );
  sheet.paragraph(`SHA-256 of the report’s JSON file: ${report.sha256}`, STYLES.note);
}

export function writeSummary(sheet: Sheet, report: AuditReport, dates: Dates): void {
  const fleet = fleetTable(sheet, report);
  const headline = { text: verdict(report), style: STYLES.lead, maxLines: 1 };
  const remark = (text: string | undefined): Block[] => (text ? [gap(2), sheet.text(note(text, 1))] : []);
  const turnover = describeTurnover(report);
  const unjudged = describeUnjudged(report);
  const page = stack([
    ...titleBlocks(sheet, report, dates, 'Filesystem audit report'),
    sheet.text(headline),
    gap(9),
    sideBySide([fleet, trendChart(sheet, report.trend, dates, RIGHT_HALF, fleet.height)]),
    ...remark(turnover && `* ${turnover}`),
    gap(turnover ? 5 : 12),
    sideBySide([findingsTable(sheet, report), caveatsTable(sheet, report)]),
    ...remark(describeNewButNotOpen(report)),
    groupsBlock(
      sheet,
      dates,
      'What to do first',
      report.priorities.items,
      sentences('No finding needs action.', unjudged),
      true,
    ),
    groupsBlock(sheet, dates, 'New and still open', report.newest.items, 'No new finding was still open.'),
    groupsBlock(sheet, dates, 'Fixed in this period', report.mended.items, 'Nothing was fixed.'),
    groupsBlock(sheet, dates, 'Open the longest', report.oldest.items, sentences('No finding was open.', unjudged)),
    gap(6),
  ]);
  const more = `Each list shows at most its first ${GROUPS_SHOWN} entries; the following pages have more.`;
  sheet.place(stack([page, sheet.text(note(page.shortened ? `${more} ${SHORTENED_NOTE}` : more, 2))]));
}
