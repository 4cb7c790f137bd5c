import { type Block, gap, type Sheet, type Span, sideBySide, stack, type Text } from './sheet.ts';
import { PAGE, STYLES } from './theme.ts';
import { OMISSION } from './typesetter.ts';
import { number } from './wording.ts';

export interface Column {
  title: string;
  /** One column leaves this out, and takes the rest. */
  width?: number;
  align?: 'right';
}

export type Cell = string | Text | Text[];

export interface Row {
  cells: Cell[];
  /** Lines that run under the cells, from the column `belowFrom` to the table's edge. */
  below?: Text[];
}

export interface Table {
  columns: Column[];
  rows: Row[];
  belowFrom?: number;
  span?: Span;
  rowPadding?: number;
}

export interface Listing extends Table {
  /** Said in place of a table without rows. */
  empty: string;
  /** How many rows the complete list has. */
  total?: number;
  /** Names the table on the further pages that it runs to. */
  name?: string;
  /** The CSV file has findings and hosts, and nothing else. */
  onlyInJson?: boolean;
}

const INSET = 4;
const SHORTENED = `${OMISSION} marks text shortened in the middle.`;
export const SHORTENED_NOTE = `${SHORTENED} The CSV and JSON files have it whole.`;

function textsOf(cell: Cell): Text[] {
  return typeof cell === 'string' ? [{ text: cell, style: STYLES.cell }] : [cell].flat();
}

function layOut(sheet: Sheet, table: Table): { header: Block; rows: Block[] } {
  const { columns, belowFrom = 0, span = PAGE, rowPadding = 3 } = table;
  const rest = columns.reduce((free, column) => free - (column.width ?? 0), span.width);
  const widths = columns.map((column) => column.width ?? rest);
  const spanOf = (from: number, to: number): Span => ({
    left: widths.slice(0, from).reduce((sum, width) => sum + width, span.left + INSET),
    width: widths.slice(from, to).reduce((sum, width) => sum + width, -2 * INSET),
    align: columns[from]?.align,
  });
  const fill = (texts: Text[], within: Span): Block => stack(texts.map((text) => sheet.text(text, within)));
  const line = ({ cells, below = [] }: Row): Block =>
    stack([
      gap(rowPadding),
      sideBySide(cells.map((cell, index) => fill(textsOf(cell), spanOf(index, index + 1)))),
      fill(below, spanOf(belowFrom, columns.length)),
      gap(rowPadding),
    ]);
  const titles = line({ cells: columns.map(({ title }) => ({ text: title, style: STYLES.column })) });
  return {
    header: sheet.shaded(titles, span),
    rows: table.rows.map((row) => stack([line(row), sheet.rule(span)])),
  };
}

/** A short table, as one block. */
export function tableBlock(sheet: Sheet, table: Table): Block {
  const { header, rows } = layOut(sheet, table);
  return stack([header, ...rows]);
}

/** A table of any length, which repeats its header on each page and ends by saying what it leaves out. */
export function placeListing(sheet: Sheet, listing: Listing): void {
  const { header, rows } = layOut(sheet, listing);
  const more = (listing.total ?? 0) - rows.length;
  const notes: string[] = [];
  if (more > 0) {
    const shown = `${number(rows.length)} of ${number(rows.length + more)} shown`;
    const files = listing.onlyInJson ? 'The JSON file is' : 'The CSV and JSON files are';
    notes.push(`${number(more)} more not listed here (${shown}). ${files} complete.`);
  }
  if (rows.some((row) => row.shortened))
    notes.push(listing.onlyInJson ? `${SHORTENED} The JSON file has it whole.` : SHORTENED_NOTE);
  if (rows.length === 0) {
    sheet.paragraph(notes[0] ?? listing.empty);
    return;
  }
  const foot = notes.flatMap((text) => [gap(4), sheet.text({ text, style: STYLES.note })]);
  const continued = listing.name
    ? [sheet.text({ text: `${listing.name} (continued)`, style: STYLES.note, maxLines: 1 }), gap(3), header]
    : [header];
  for (const [index, row] of rows.entries()) {
    const block = index === rows.length - 1 ? stack([row, ...foot]) : row;
    if (index === 0) sheet.place(stack([header, block]));
    else sheet.place(block, continued);
  }
  sheet.skip(6);
}
