import type { ReportedFleet } from '@hierwatch/contracts';
import type { Block, Sheet, Span } from './sheet.ts';
import { COLOURS, STYLES } from './theme.ts';
import type { Dates } from './wording.ts';

const MAX_DATE_LABELS = 5;
const MAX_VALUE_LABELS = 13;

/** The score week by week, on a full scale. A week without a score breaks the line. */
export function trendChart(sheet: Sheet, trend: ReportedFleet[], dates: Dates, span: Span, height: number): Block {
  const { document, type } = sheet;
  const left = span.left + 20;
  const width = span.width - 20;
  const xOf = (index: number): number => left + 14 + (width - 28) * (trend.length > 1 ? index / (trend.length - 1) : 1);
  const isLabelled = (index: number, most: number): boolean =>
    (trend.length - 1 - index) % Math.ceil(trend.length / most) === 0;

  function draw(top: number): void {
    const yOf = (score: number): number => top + height - 13 - ((height - 41) * score) / 100;
    type.draw('Weekly trend of the score', STYLES.column, span.left, top + 10);
    if (trend.every(({ score }) => score === null)) {
      type.draw('There is no score to chart yet.', STYLES.note, span.left, top + 26);
      return;
    }
    for (const score of [0, 50, 100]) {
      sheet.rule({ left, width }).draw(yOf(score));
      type.draw(String(score), STYLES.note, left - 5, yOf(score) + 2.5, 'right');
    }
    for (const [index, { at, score }] of trend.entries()) {
      const x = xOf(index);
      if (isLabelled(index, MAX_DATE_LABELS)) type.draw(dates.dayAndMonth(at), STYLES.note, x, top + height, 'centre');
      if (score === null) continue;
      const before = trend[index - 1]?.score ?? null;
      if (before !== null) {
        document.moveTo(xOf(index - 1), yOf(before)).lineTo(x, yOf(score));
        document.lineWidth(1.4).stroke(COLOURS.accent);
      }
      document.circle(x, yOf(score), 2.2).fill(COLOURS.accent);
      if (!isLabelled(index, MAX_VALUE_LABELS)) continue;
      // Near the top, a label above its point would sit on the line for 100.
      const baseline = yOf(score) + (score > 75 ? 11 : -6);
      type.draw(String(score), { ...STYLES.column, colour: COLOURS.accent }, x, baseline, 'centre');
    }
  }
  return { height, draw };
}
