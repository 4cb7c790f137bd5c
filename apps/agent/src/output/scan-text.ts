// A scan as a person reads it. Every string in a report is already escaped, so none can steer the terminal.
import { findRule } from '@hierwatch/audit/catalogue';
import { type Finding, type RuleResult, type ScanReport, SEVERITIES, type Severity } from '@hierwatch/contracts';
import { type Colours, SEVERITY_COLOUR } from './colours.ts';
import { counted, formatCount } from './wording.ts';

export interface TextStyle {
  colours: Colours;
  /** List everything that the report holds, not just the first few of each kind. */
  all: boolean;
}

const FINDINGS_SHOWN = 20;
const PLACES_SHOWN = 10;

function rank(severity: Severity): number {
  return SEVERITIES.indexOf(severity);
}

/** The first `limit` items, and a line that counts the rest. */
function listed<Item>(items: Item[], limit: number, style: TextStyle, format: (item: Item) => string[]): string[] {
  const shown = style.all ? items : items.slice(0, limit);
  const hidden = items.length - shown.length;
  const rest = hidden > 0 ? [style.colours.dim(`  … and ${formatCount(hidden)} more; "scan --all" lists them`)] : [];
  return [...shown.flatMap(format), ...rest];
}

function formatFinding(
  finding: Finding,
  heading: { severity: Severity; fix?: string },
  { colours }: TextStyle,
): string[] {
  const { path, severity, message, observed, expected, fix, source } = finding;
  const row = (label: string, value: string | undefined): string[] =>
    value ? [`    ${colours.dim(label.padEnd(9))} ${value}`] : [];
  const ownSeverity = severity === heading.severity ? '' : ` ${colours[SEVERITY_COLOUR[severity]](`(${severity})`)}`;
  return [
    `  ${colours.bold(path)}${ownSeverity}`,
    `    ${message}`,
    ...row('observed', observed),
    ...row('expected', expected),
    ...row('line', source && `${source.file}:${source.line}`),
    ...row('package', finding.package),
    ...row('fix', fix?.advice === heading.fix ? undefined : fix?.advice),
    ...row('command', fix?.command && colours.green(fix.command)),
  ];
}

function formatRule(result: RuleResult, report: ScanReport, style: TextStyle): string[] {
  const { colours } = style;
  const info = findRule(result.id);
  const severity = result.worstSeverity ?? result.severity;
  const findings = report.findings
    .filter(({ rule }) => rule === result.id)
    .sort((a, b) => rank(a.severity) - rank(b.severity));
  const unlisted = result.count - findings.length;
  const badge = colours.bold(colours[SEVERITY_COLOUR[severity]](severity.toUpperCase()));
  const needsGeneralFix = info && findings.some(({ fix }) => fix?.advice === info.fix);
  return [
    `${badge} ${colours.bold(info?.title ?? result.id)} ${colours.dim(`(${result.id}, ${counted(result.count, 'finding')})`)}`,
    ...(needsGeneralFix ? [colours.dim(`  ${info.fix}`)] : []),
    ...listed(findings, FINDINGS_SHOWN, style, (finding) =>
      formatFinding(finding, { severity, fix: info?.fix }, style),
    ),
    ...(unlisted > 0 ? [colours.dim(`  … and ${formatCount(unlisted)} past the limit of one report`)] : []),
    '',
  ];
}

function formatPlaces(title: string, places: { path: string; message: string }[], style: TextStyle): string[] {
  if (places.length === 0) return [];
  return [
    `${title} ${style.colours.dim(`(${formatCount(places.length)})`)}`,
    ...listed(places, PLACES_SHOWN, style, ({ path, message }) => [`  ${path}  ${style.colours.dim(message)}`]),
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
  const applicable = rules.filter(({ status }) => status !== 'not-applicable').length;
  const passed = rules.filter(({ status }) => status === 'pass').length;
  const exempted = rules.reduce((sum, { exemptedCount = 0 }) => sum + exemptedCount, 0);
  const needsRoot = !privileged && gaps.some(({ reason }) => reason === 'permission-denied');
  const incomplete = `Incomplete: ${counted(gaps.length, 'place')} could not be seen.`;
  return [
    `${formatVerdict(report, style)} ${passed} of ${counted(applicable, 'rule')} passed.`,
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
    ...formatGaps(report, style),
    ...(style.all ? formatPlaces(colours.bold('SKIPPED'), report.skipped, style) : []),
    ...(style.all ? formatPlaces(colours.bold('EXEMPTED'), exempted, style) : []),
    ...formatSummary(report, style),
    '',
  ].join('\n');
}
