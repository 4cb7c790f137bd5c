// A scan as a person reads it. Every string in a report is already escaped, so none can send control codes to the terminal.

import { findRuleOf } from '@hierwatch/audit/catalogue';
import {
  bytesOf,
  chooseRows,
  type FindingListRow,
  foldedRows,
  formatSize,
  type RuleResult,
  type RuleStatus,
  type ScanReport,
  SEVERITIES,
  type Severity,
  singleRows,
  totalBytes,
} from '@hierwatch/contracts';
import { type Colours, SEVERITY_COLOUR } from './colours.ts';
import { COMMAND_LABELS, type DetailRow, describeExtent, detailRows } from './finding-details.ts';
import { controlsOf, formatControls, formatTrials } from './policy-text.ts';
import { counted, formatCount } from './wording.ts';

export interface TextStyle {
  colours: Colours;
  /** List everything that the report holds, not just the first few of each kind. */
  all: boolean;
  /** Tells the reader how to see what is left out, in a way that keeps --root. */
  howToListAll: string;
  /** Repeated below the summary, since the copy at the top may have scrolled away. */
  rootWarning?: string;
}

const ROWS_SHOWN = 20;
const PLACES_SHOWN = 10;
const EXAMPLES_SHOWN = 3;

function rank(severity: Severity): number {
  return SEVERITIES.indexOf(severity);
}

function formatHidden(count: number, { colours, howToListAll }: TextStyle): string[] {
  return count > 0 ? [colours.dim(`  … and ${formatCount(count)} more; ${howToListAll}`)] : [];
}

/** A folded row has no command: its pattern may also match files that are still in use. */
function foldedDetails({ findings }: FindingListRow, report: ScanReport, { howToListAll }: TextStyle): DetailRow[] {
  const [largest] = findings;
  const everyDetail = findings.map((finding) => detailRows(finding, report));
  const isShared = ([label, value]: DetailRow): boolean =>
    everyDetail.every((rows) => rows.some((row) => row[0] === label && row[1] === value));
  return [
    ['largest', `${largest.path} (${formatSize(bytesOf(largest) ?? 0)}); ${howToListAll}`],
    ...detailRows(largest, report).filter((row) => !['observed', ...COMMAND_LABELS].includes(row[0]) && isShared(row)),
  ];
}

/** `heading` is what the rule's heading already says, and the row need not repeat. */
function formatRow(
  row: FindingListRow,
  heading: { severity: Severity; fix?: string },
  report: ScanReport,
  style: TextStyle,
): string[] {
  const { colours } = style;
  const { findings, pattern, bytes = 0 } = row;
  const [first] = findings;
  const notes = [
    ...(first.severity === heading.severity ? [] : [colours[SEVERITY_COLOUR[first.severity]](first.severity)]),
    ...(pattern
      ? [`${formatCount(findings.length)} similar names, ${formatSize(bytes)} in all`]
      : describeExtent(first)),
  ];
  const details = (
    pattern ? foldedDetails(row, report, style) : detailRows(first, report, style.all ? undefined : EXAMPLES_SHOWN)
  )
    .filter(([label, value]) => label !== 'fix' || value !== heading.fix)
    .map(
      ([label, value]) =>
        `    ${colours.dim(label.padEnd(9))} ${COMMAND_LABELS.includes(label) ? colours.green(value) : value}`,
    );
  return [
    `  ${colours.bold(pattern ?? first.path)}${notes.length > 0 ? ` (${notes.join(', ')})` : ''}`,
    `    ${first.message}`,
    ...details,
  ];
}

function formatRule(result: RuleResult, report: ScanReport, style: TextStyle): string[] {
  const { colours } = style;
  const info = findRuleOf(report, result.id);
  const severity = result.worstSeverity ?? result.severity;
  const findings = report.findings.filter(({ rule }) => rule === result.id);
  const rows = style.all ? singleRows(findings) : chooseRows(foldedRows(findings), ROWS_SHOWN);
  const shown = rows.reduce((sum, row) => sum + row.findings.length, 0);
  const unlisted = result.count - findings.length;
  const bytes = totalBytes(findings);
  const size = bytes === undefined ? '' : `, ${unlisted > 0 ? 'at least ' : ''}${formatSize(bytes)}`;
  const badge = colours.bold(colours[SEVERITY_COLOUR[severity]](severity.toUpperCase()));
  const needsGeneralFix = info && findings.some(({ fix }) => fix?.advice === info.fix);
  return [
    `${badge} ${colours.bold(info?.title ?? result.id)} ${colours.dim(`(${[result.id, ...controlsOf(result.id, report)].join(', ')}, ${counted(result.count, 'finding')}${size})`)}`,
    ...(needsGeneralFix ? [colours.dim(`  ${info.fix}`)] : []),
    ...rows.flatMap((row) => formatRow(row, { severity, fix: info?.fix }, report, style)),
    ...formatHidden(findings.length - shown, style),
    ...(unlisted > 0 ? [colours.dim(`  … and ${formatCount(unlisted)} past the limit of one report`)] : []),
    '',
  ];
}

function formatPlaces(title: string, places: { path: string; message: string }[], style: TextStyle): string[] {
  if (places.length === 0) return [];
  const shown = style.all ? places : places.slice(0, PLACES_SHOWN);
  return [
    `${title} ${style.colours.dim(`(${formatCount(places.length)})`)}`,
    ...shown.map(({ path, message }) => `  ${path}  ${style.colours.dim(message)}`),
    ...formatHidden(places.length - shown.length, style),
    '',
  ];
}

export function formatGaps({ gaps }: ScanReport, style: TextStyle): string[] {
  return formatPlaces(style.colours.bold(style.colours.magenta('NOT SEEN')), gaps, style);
}

function formatVerdict({ rules, findings, complete }: ScanReport, { colours }: TextStyle): string {
  const total = rules.reduce((sum, { count }) => sum + count, 0);
  if (total === 0) return complete ? colours.green('No findings.') : 'No findings in what could be seen.';
  const parts = SEVERITIES.flatMap((severity) => {
    const count = findings.filter((finding) => finding.severity === severity).length;
    return count > 0 ? [colours[SEVERITY_COLOUR[severity]](`${formatCount(count)} ${severity}`)] : [];
  });
  if (total > findings.length) parts.push(`${formatCount(total - findings.length)} not listed`);
  return `${colours.bold(counted(total, 'finding'))}: ${parts.join(', ')}.`;
}

export function formatSummary(report: ScanReport, style: TextStyle): string[] {
  const { rules, gaps, skipped, entriesScanned, complete, privileged } = report;
  const seconds = ((Date.parse(report.finishedAt) - Date.parse(report.startedAt)) / 1000).toFixed(1);
  const count = (wanted: RuleStatus): number => rules.filter(({ status }) => status === wanted).length;
  const exempted = rules.reduce((sum, { exemptedCount = 0 }) => sum + exemptedCount, 0);
  const needsRoot = !privileged && gaps.some(({ reason }) => reason === 'permission-denied');
  const incomplete = `Incomplete: ${counted(gaps.length, 'place')} could not be seen.`;
  return [
    `${formatVerdict(report, style)} ${counted(count('pass'), 'rule')} passed, ${count('fail')} failed, ${count('incomplete')} incomplete.`,
    style.colours.dim(
      `Scanned ${counted(entriesScanned, 'entry', 'entries')} in ${seconds} s; ` +
        `${counted(skipped.length, 'place')} skipped, ${formatCount(exempted)} exempted.`,
    ),
    ...(complete
      ? []
      : [style.colours.magenta(needsRoot ? `${incomplete} Run as root to see everything.` : incomplete)]),
  ];
}

export function formatScanText(report: ScanReport, style: TextStyle): string {
  const { colours } = style;
  const subject = report.root === '/' ? report.host.hostname : report.root;
  const asOf = report.asOf === report.startedAt ? '' : `, ages as of ${report.asOf}`;
  const failed = report.rules
    .filter(({ status }) => status === 'fail')
    .sort((a, b) => rank(a.worstSeverity ?? a.severity) - rank(b.worstSeverity ?? b.severity));
  const exempted = report.exempted.map(({ path, rule, reason }) => ({ path, message: `${rule}: ${reason}` }));
  return [
    `Hierwatch audit of ${colours.bold(subject)}, ${report.profile} profile${asOf}`,
    '',
    ...failed.flatMap((result) => formatRule(result, report, style)),
    ...formatControls(report, style),
    ...formatTrials(report, style),
    ...formatGaps(report, style),
    ...(style.all ? formatPlaces(colours.bold('SKIPPED'), report.skipped, style) : []),
    ...(style.all ? formatPlaces(colours.bold('EXEMPTED'), exempted, style) : []),
    ...formatSummary(report, style),
    ...(style.rootWarning ? [colours.yellow(`Warning: ${style.rootWarning}`)] : []),
    '',
  ].join('\n');
}
