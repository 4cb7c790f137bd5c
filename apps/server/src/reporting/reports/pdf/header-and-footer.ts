import type { AuditReport } from '@hierwatch/contracts';
import { gap, type Sheet } from './sheet.ts';
import { COLOURS, PAGE, STYLES } from './theme.ts';
import { type Dates, note } from './wording.ts';

const ENTRY_HEIGHT = 16;

/** Leaves room for the contents, and returns what fills it once every section has its page. */
export function reserveContents(sheet: Sheet, entries: number): () => void {
  const pageIndex = sheet.pages - 1;
  let top = 0;
  sheet.hold(sheet.text({ text: 'Contents', style: STYLES.section }), gap(2), sheet.rule(PAGE, COLOURS.accent), gap(6));
  sheet.place({
    height: entries * ENTRY_HEIGHT,
    draw(at: number): void {
      top = at;
    },
  });
  return (): void => {
    sheet.document.switchToPage(pageIndex);
    for (const [index, { title, page }] of sheet.sections.entries()) {
      const y = top + index * ENTRY_HEIGHT;
      sheet.type.draw(title, STYLES.body, PAGE.left, y + 11);
      sheet.type.draw(String(page), STYLES.body, PAGE.left + PAGE.width, y + 11, 'right');
      sheet.rule(PAGE, COLOURS.band).draw(y + ENTRY_HEIGHT);
      sheet.document.goTo(PAGE.left, y, PAGE.width, ENTRY_HEIGHT, title);
    }
  };
}

export function writeHeadsAndFeet(sheet: Sheet, report: AuditReport, dates: Dates): void {
  const right = PAGE.left + PAGE.width;
  const head = `Hierwatch audit report · ${dates.day(report.from)} to ${dates.day(report.to)}`;
  for (let index = 0; index < sheet.pages; index++) {
    sheet.document.switchToPage(index);
    sheet.type.draw(index === 0 ? 'Hierwatch' : head, STYLES.note, PAGE.left, PAGE.head + 8);
    if (report.demo) {
      const warning = { ...STYLES.strong, colour: COLOURS.bad };
      sheet.type.draw('DEMO DATA: not a real fleet', warning, right, PAGE.head + 8, 'right');
    }
    sheet.rule().draw(PAGE.foot - 4);
    sheet.text(note(`Report ${report.id}`, 1), { left: PAGE.left, width: 400 }).draw(PAGE.foot);
    sheet.type.draw(`Page ${index + 1} of ${sheet.pages}`, STYLES.note, right, PAGE.foot + 8, 'right');
  }
}
