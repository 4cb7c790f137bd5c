import type { AuditReport } from '@hierwatch/contracts';
import { counted } from '../../../platform/counted.ts';
import type { Sheet, Text } from './sheet.ts';
import { placeListing } from './table.ts';
import { COLOURS, STYLES } from './theme.ts';
import { code, type Dates, note, number, plain, prose } from './wording.ts';

const EXPIRES_SOON: Text = { text: 'Expires soon', style: { ...STYLES.strong, colour: COLOURS.warning } };

export function writeWaivers(sheet: Sheet, { waivers, waivedFindings }: AuditReport, dates: Dates): void {
  if (waivers.total > 0) {
    const lapsing = waivers.items.filter((waiver) => waiver.lapsesSoon).length;
    const mayBeMore = lapsing === waivers.items.length && waivers.total > lapsing;
    sheet.introduce(
      `${counted(waivers.total, 'waiver')} covered ${counted(waivedFindings, 'finding')} at the period’s end. The next to expire comes first.`,
    );
    sheet.introduce(
      `About to expire, within two weeks of the period’s end: ${mayBeMore ? 'at least ' : ''}${number(lapsing)}.`,
    );
  }
  placeListing(sheet, {
    name: 'Waivers in force',
    empty: 'No waiver was in force.',
    total: waivers.total,
    onlyInJson: true,
    columns: [
      { title: 'Path and rule' },
      { title: 'Scope', width: 104 },
      { title: 'Author and date', width: 104 },
      { title: 'Findings', width: 48, align: 'right' },
      { title: 'Expires', width: 68, align: 'right' },
    ],
    rows: waivers.items.map((waiver) => ({
      cells: [
        [code(waiver.path), note(waiver.rule)],
        plain(waiver.scope),
        [plain(waiver.author), note(dates.day(waiver.createdAt))],
        number(waiver.findings),
        [plain(dates.day(waiver.expiresAt)), ...(waiver.lapsesSoon ? [EXPIRES_SOON] : [])],
      ],
      below: [plain(`Reason: ${prose(waiver.reason)}`, 30)],
    })),
  });
}
