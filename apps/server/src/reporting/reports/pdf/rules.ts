import type { AuditReport, ReportedRule } from '@hierwatch/contracts';
import type { Sheet, Text } from './sheet.ts';
import { type Column, placeListing } from './table.ts';
import { STYLES } from './theme.ts';
import { figure, note, number, plain, severityText } from './wording.ts';

function controlLines({ controls }: ReportedRule): Text[] {
  const idsByBenchmark = new Map<string, string[]>();
  for (const { benchmark, version, id } of controls) {
    const name = `${benchmark} ${version}`;
    idsByBenchmark.set(name, [...(idsByBenchmark.get(name) ?? []), id]);
  }
  return Array.from(idsByBenchmark, ([name, ids]) => note(`${name}: ${ids.join(', ')}`));
}

function figureColumn(title: string, width: number): Column {
  return { title, width, align: 'right' };
}

export function writeRules(sheet: Sheet, report: AuditReport): void {
  const hasControls = report.controls !== undefined;
  const ofBenchmarks = new Set(report.controls?.flatMap(({ version, rules }) => (version ? rules : [])));
  const rules = report.rules.filter(({ id }) => !ofBenchmarks.has(id));
  const aboutControls = hasControls
    ? 'The rules of benchmarks are under “Results per control”.'
    : 'Related controls, listed under a rule, are pointers for an auditor: a pass is not a certification against any benchmark.';
  if (rules.length > 0) {
    sheet.introduce(
      `Pass, Fail, Waived, Partial (not fully checked) and N/A (not applicable) count the hosts that were not silent. Open, New and Fixed count findings. ${aboutControls}`,
    );
  }
  placeListing(sheet, {
    name: 'Results per rule',
    empty: 'No rule has a result in this period.',
    columns: [
      { title: 'Rule' },
      { title: 'Severity', width: 48 },
      figureColumn('Pass', 36),
      figureColumn('Fail', 36),
      figureColumn('Waived', 40),
      figureColumn('Partial', 38),
      figureColumn('N/A', 36),
      figureColumn('Open', 48),
      figureColumn('New', 47),
      figureColumn('Fixed', 47),
    ],
    rows: rules.map((rule) => {
      const { pass, fail, waived, incomplete, notApplicable } = rule.hosts;
      const waivedNote = rule.waived > 0 ? ` (waived findings: ${number(rule.waived)})` : '';
      return {
        cells: [
          { text: rule.id, style: STYLES.strong },
          severityText(rule.severity),
          figure(pass),
          figure(fail, true),
          ...[waived, incomplete, notApplicable, rule.open, rule.opened, rule.fixed].map((value) => figure(value)),
        ],
        below: [plain(rule.title + waivedNote), ...(hasControls ? [] : controlLines(rule))],
      };
    }),
  });
}
