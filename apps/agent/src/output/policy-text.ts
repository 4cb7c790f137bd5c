// A scan's controls and trials as a person reads them.
import { BENCHMARK_CAVEAT, CONTROL_STATUSES, type ControlResult, type ScanReport } from '@hierwatch/contracts';
import type { TextStyle } from './scan-text.ts';
import { counted } from './wording.ts';

const PATHS_SHOWN = 10;
const COLOURS = {
  pass: 'green',
  fail: 'red',
  incomplete: 'magenta',
  'not-applicable': 'dim',
  manual: 'yellow',
} as const;

/** Such as "control 7.1.1". */
export function controlsOf(ruleId: string, { controls = [] }: ScanReport): string[] {
  return controls.filter(({ rules }) => rules.includes(ruleId)).map(({ id }) => `control ${id}`);
}

function formatPaths(rows: string[], total: number, { all, colours, howToListAll }: TextStyle): string[] {
  const shown = all ? rows : rows.slice(0, PATHS_SHOWN);
  const rest = `… and ${total - shown.length} more${shown.length < rows.length ? `; ${howToListAll}` : ''}`;
  return [...shown, ...(total > shown.length ? [colours.dim(rest)] : [])].map((line) => `    ${line}`);
}

/** A control that a person must judge comes with its evidence, or with the reason why there is none. */
function formatControl({ id, status, title, rules }: ControlResult, report: ScanReport, style: TextStyle): string[] {
  const manual =
    status === 'manual'
      ? report.rules.filter((result) => rules.includes(result.id) && (result.manual || result.disabled))
      : [];
  const details = manual.flatMap(({ evidence, evidenceCount = 0, reason = '' }) => {
    const rows = evidence?.map(({ path, observed }) => `${path}  ${style.colours.dim(observed)}`);
    return rows?.length
      ? formatPaths(rows, evidenceCount, style)
      : [`    ${style.colours.dim(rows ? 'Nothing to list.' : reason)}`];
  });
  return [`  ${style.colours[COLOURS[status]](status.padEnd(14))} ${id}  ${title}`, ...details];
}

export function formatControls(report: ScanReport, style: TextStyle): string[] {
  const { controls = [] } = report;
  const nameOf = ({ benchmark, version }: ControlResult): string => `${benchmark} ${version}`;
  return [...new Set(controls.map(nameOf))].flatMap((name) => {
    const own = controls.filter((control) => nameOf(control) === name);
    const counts = CONTROL_STATUSES.map(
      (wanted) => `${own.filter(({ status }) => status === wanted).length} ${wanted}`,
    );
    const shown = own.filter(({ status }) => style.all || (status !== 'pass' && status !== 'not-applicable'));
    return [
      `${style.colours.bold(name)}: ${counts.join(', ')}`,
      style.colours.dim(`  ${BENCHMARK_CAVEAT}`),
      ...shown.flatMap((control) => formatControl(control, report, style)),
      '',
    ];
  });
}

export function formatTrials({ trials = [] }: ScanReport, style: TextStyle): string[] {
  return trials.flatMap(({ policy, version, rules, findings }) => {
    const total = rules.reduce((sum, { count }) => sum + count, 0);
    const rows = findings.map(
      ({ rule, path, observed, expected }) =>
        `${path}  ${style.colours.dim(`${rule}: ${observed}; expected ${expected}`)}`,
    );
    const heading = `${style.colours.bold('ON TRIAL')} ${policy}, version ${version}: ${counted(total, 'finding')}, counted nowhere`;
    return [heading, ...formatPaths(rows, total, style), ''];
  });
}
