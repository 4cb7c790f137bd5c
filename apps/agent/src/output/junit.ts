// A scan as JUnit XML, with a test case for each rule.
import { findRuleOf } from '@hierwatch/audit/catalogue';
import {
  type Gap,
  isAtLeast,
  type RuleResult,
  type ScanReport,
  type Severity,
  singleRows,
  toBytes,
} from '@hierwatch/contracts';
import { COMMAND_LABELS, describeExtent, detailRows } from './finding-details.ts';
import { counted, formatCount } from './wording.ts';

interface TestCase {
  name: string;
  /** Absent if it passed. */
  outcome?: { tag: 'failure' | 'error' | 'skipped'; message: string; type?: string; body?: string };
  output?: string;
  /** Those that its rule decides, such as "CIS Debian Linux 12 7.1.11". */
  controls?: string[];
}

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
/** XML 1.0 cannot hold these, even as references. They are written as a path writes any other odd byte. */
const FORBIDDEN = /[^\t\n -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

function xmlText(text: string): string {
  const asHex = (byte: string): string => `\\x${byte.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return text
    .replace(FORBIDDEN, (character) => Array.from(toBytes(character), asHex).join(''))
    .replace(/[&<>"]/g, (character) => ENTITIES[character] ?? character);
}

function attributes(values: Record<string, string | number | undefined>): string {
  return Object.entries(values)
    .map(([name, value]) => (value === undefined ? '' : ` ${name}="${xmlText(String(value))}"`))
    .join('');
}

function listFindings({ id, count }: RuleResult, report: ScanReport): string {
  const findings = report.findings.filter(({ rule }) => rule === id);
  const blocks = singleRows(findings).map(({ findings: [finding] }) => {
    const notes = [finding.severity, ...describeExtent(finding)].join(', ');
    const details = detailRows(finding, report)
      // Escaping would make a command name another file.
      .filter(([label, value]) => !COMMAND_LABELS.includes(label) || value.search(FORBIDDEN) < 0)
      .map(([label, value]) => `  ${label}: ${value}`);
    return [`${finding.path} (${notes})`, `  ${finding.message}`, ...details].join('\n');
  });
  const unlisted = count - findings.length;
  if (unlisted > 0) blocks.push(`… and ${formatCount(unlisted)} past the limit of one report`);
  return blocks.join('\n\n');
}

function notSeen(gaps: Gap[]): TestCase['outcome'] {
  const body = gaps.map(({ path, message }) => `${path}: ${message}`).join('\n');
  return { tag: 'error', type: 'incomplete', message: `${counted(gaps.length, 'place')} could not be seen`, body };
}

function controlsOf({ id }: RuleResult, { policy }: ScanReport): string[] {
  return (
    policy?.rules.find((rule) => rule.id === id)?.controls.map((control) => `${control.benchmark} ${control.id}`) ?? []
  );
}

function caseOf(result: RuleResult, report: ScanReport, failOn: Severity): TestCase {
  const { id: name, status, worstSeverity, count, reason = '' } = result;
  if (status === 'pass') return { name };
  if (status === 'not-applicable') return { name, outcome: { tag: 'skipped', message: reason } };
  const body = listFindings(result, report);
  if (worstSeverity && isAtLeast(worstSeverity, failOn)) {
    const controls = controlsOf(result, report).join(', ');
    const message = `${findRuleOf(report, name)?.title ?? name}${controls && ` (${controls})`}: ${counted(count, 'finding')}`;
    return { name, outcome: { tag: 'failure', type: worstSeverity, message, body } };
  }
  const gaps = report.gaps.filter(({ rules }) => rules?.includes(name) ?? true);
  return {
    name,
    outcome: status === 'incomplete' || gaps.length > 0 ? notSeen(gaps) : undefined,
    output: count > 0 ? `${counted(count, 'finding')} below ${failOn}:\n\n${body}` : undefined,
  };
}

function caseLines({ name, outcome, output, controls = [] }: TestCase, classname: string): string[] {
  const properties = controls.map((value) => `<property${attributes({ name: 'control', value })}/>`).join('');
  const inner = properties ? [`      <properties>${properties}</properties>`] : [];
  if (outcome) {
    const { tag, body = '', ...rest } = outcome;
    inner.push(`      <${tag}${attributes(rest)}>${xmlText(body)}</${tag}>`);
  }
  if (output) inner.push(`      <system-out>${xmlText(output)}</system-out>`);
  const start = `    <testcase${attributes({ name, classname, time: 0 })}`;
  return inner.length > 0 ? [`${start}>`, ...inner, '    </testcase>'] : [`${start}/>`];
}

export function formatJunit(report: ScanReport, failOn: Severity): string {
  const cases = report.rules.map(
    (result): TestCase => ({ ...caseOf(result, report, failOn), controls: controlsOf(result, report) }),
  );
  const count = (tag: string): number => cases.filter(({ outcome }) => outcome?.tag === tag).length;
  // An incomplete scan must not look green, even if no rule that ran needed what was hidden.
  if (!report.complete && count('error') === 0) cases.push({ name: 'coverage', outcome: notSeen(report.gaps) });

  const time = ((Date.parse(report.finishedAt) - Date.parse(report.startedAt)) / 1000).toFixed(3);
  const totals = { tests: cases.length, failures: count('failure'), errors: count('error'), time };
  const { hostname } = report.host;
  const name = `Hierwatch audit of ${report.root === '/' ? hostname : report.root}`;
  const suite = { name, ...totals, skipped: count('skipped'), timestamp: report.startedAt.slice(0, 19), hostname };
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites${attributes({ name: 'Hierwatch', ...totals })}>`,
    `  <testsuite${attributes(suite)}>`,
    ...cases.flatMap((testCase) => caseLines(testCase, `hierwatch.${report.profile}`)),
    '  </testsuite>',
    '</testsuites>',
    '',
  ].join('\n');
}
