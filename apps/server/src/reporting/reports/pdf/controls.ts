import type { AuditReport, ControlEvidence, ControlOutcome, ReportedControl } from '@hierwatch/contracts';
import { counted } from '../../../platform/counted.ts';
import { gap, type Sheet, type Text } from './sheet.ts';
import { placeListing } from './table.ts';
import { COLOURS, STYLES } from './theme.ts';
import { code, figure, hostNames, note, plain } from './wording.ts';

const OUTCOMES: [ControlOutcome, title: string, width: number][] = [
  ['pass', 'Pass', 38],
  ['fail', 'Fail', 38],
  ['waived', 'Waived', 42],
  ['unknown', 'Unknown', 50],
  ['manual', 'Manual', 42],
  ['not-applicable', 'N/A', 38],
];
const EVIDENCE_WORDS: Record<ControlEvidence['outcome'], Text> = {
  fail: { text: 'Fail', style: { ...STYLES.strong, colour: COLOURS.bad } },
  waived: { text: 'Waived', style: STYLES.strong },
  manual: { text: 'Review', style: STYLES.strong },
};

function placeOverview(sheet: Sheet, name: string, controls: ReportedControl[]): void {
  placeListing(sheet, {
    name,
    empty: '',
    rowPadding: 2,
    onlyInJson: true,
    columns: [
      { title: 'Control', width: controls.some(({ id }) => id.length > 9) ? 84 : 52 },
      { title: 'Requirement' },
      ...OUTCOMES.map(([, title, width]) => ({ title, width, align: 'right' as const })),
    ],
    belowFrom: 1,
    rows: controls.map(({ id, title, hosts, remarks = {} }) => ({
      below: Object.entries(remarks).map(([text, count]) => note(`${text} (${counted(count, 'host')})`)),
      cells: [
        { text: id, style: STYLES.strong },
        plain(title),
        ...OUTCOMES.map(([outcome]) => figure(hosts[outcome], outcome === 'fail')),
      ],
    })),
  });
}

function placeEvidence(sheet: Sheet, { id, title, hosts, demands, evidence, unknownHosts }: ReportedControl): void {
  const counts = OUTCOMES.filter(([outcome]) => hosts[outcome] > 0).map(
    ([outcome, word]) => `${word}: ${counted(hosts[outcome], 'host')}`,
  );
  const unknown = hosts.unknown > 0 ? [`Unknown: ${hostNames(unknownHosts, hosts.unknown)}.`] : [];
  sheet.heading(`${id} ${title}`);
  sheet.hold(
    ...[counts.join(' · '), ...demands.slice(0, 3), ...unknown].map((line) => sheet.text(note(line, 3))),
    gap(3),
  );
  placeListing(sheet, {
    name: id,
    empty: 'No host listed anything for it.',
    total: evidence.total,
    onlyInJson: evidence.items[0]?.outcome === 'manual',
    rowPadding: 2,
    belowFrom: 1,
    columns: [
      { title: 'Result', width: 44 },
      { title: 'Path' },
      { title: 'Observed', width: 140 },
      { title: 'Expected', width: 140 },
    ],
    rows: evidence.items.map((item) => ({
      cells: [
        EVIDENCE_WORDS[item.outcome],
        code(item.path),
        plain(item.observed),
        plain(item.expected || 'a person’s review'),
      ],
      below: [note(`On ${hostNames(item.examples, item.hosts)}`)],
    })),
  });
}

export function writeControls(sheet: Sheet, { benchmarks = [], controls = [], fleet }: AuditReport): void {
  sheet.introduce(
    benchmarks.length === 0
      ? 'No host ran a benchmark, so no control was judged.'
      : 'The figures count hosts at the period’s end. Unknown: the host was silent, its scan had a gap there, or it ran a lower level. Manual: a person must judge the evidence. The evidence for each control that fails, is waived or is manual follows its benchmark’s table. The controls CSV has every host’s outcome.',
  );
  for (const { name, version, hosts, caveat } of benchmarks) {
    const title = `${name} ${version}`.trim();
    const own = controls.filter((control) => control.benchmark === name && control.version === version);
    const rest = hosts < fleet.hosts ? ' This says nothing of the others.' : '';
    sheet.heading(title);
    sheet.introduce(`Run by ${hosts.toLocaleString('en')} of ${counted(fleet.hosts, 'host')}.${rest} ${caveat}`);
    placeOverview(sheet, title, own);
    for (const control of own) if (control.evidence.total > 0) placeEvidence(sheet, control);
  }
}
