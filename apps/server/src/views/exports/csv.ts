import { stringify } from 'csv-stringify/sync';

export type Cell = string | number | boolean | null | undefined;

/** Each heading, in order, with the way to its cell. */
export type CsvColumns<Row> = Record<string, (row: Row) => Cell>;

export const CSV_TYPE = 'text/csv; charset=utf-8';

/** Without it, Excel reads the file in the machine's legacy code page. */
const BYTE_ORDER_MARK = '\ufeff';

/** Spreadsheets may trim a cell first, and in East Asian locales they take the full-width signs too. */
const FORMULA_START = /^\s*[=+\-@\t\r＝＋－＠]/;

function toField(cell: Cell): Cell {
  if (typeof cell === 'boolean') return String(cell);
  return typeof cell === 'string' && FORMULA_START.test(cell) ? `'${cell}` : cell;
}

/** Lines of RFC 4180. Text is always quoted, and gets an apostrophe in front where it could run as a formula. */
export function csvLines(records: Cell[][]): string {
  return stringify(
    records.map((record) => record.map(toField)),
    { record_delimiter: 'windows', quoted_string: true },
  );
}

/** The start of a file, which any number of {@link csvRows} may follow. */
export function csvHeader<Row>(columns: CsvColumns<Row>): string {
  return BYTE_ORDER_MARK + csvLines([Object.keys(columns)]);
}

export function csvRows<Row>(columns: CsvColumns<Row>, rows: Row[]): string {
  const cells = Object.values(columns);
  return csvLines(rows.map((row) => cells.map((cell) => cell(row))));
}
