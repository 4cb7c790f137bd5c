// Every difference between SQLite and PostgreSQL that raw SQL meets. The tables are alike on both: integers have 64
// bits, enums are text, and text is ordered by its bytes. Only times and booleans are stored differently.
import { Prisma } from '../../generated/prisma/client.ts';
import type { Queries } from './database.ts';
import { storableJson, storableText } from './storable-text.ts';

type Sql = Prisma.Sql;
const { sql, raw, join, empty } = Prisma;

interface ValueOf {
  text: string;
  integer: number | bigint;
  boolean: boolean;
  /** A number is milliseconds since 1970. */
  time: Date | number;
}
type ColumnType = keyof ValueOf;
export type Columns = Record<string, ColumnType>;
type Cell<Type extends ColumnType = ColumnType> = ValueOf[Type] | null | undefined;
export type RowOf<Shape extends Columns> = { [Name in keyof Shape]?: Cell<Shape[Name]> };

/** Names of aliases, columns and indexes become part of the statement, so they never come from input. */
export interface Dialect {
  name: 'sqlite' | 'postgresql';
  /** A list as a table of "value" and "key", which rises with the place in the list. One parameter holds any length. */
  values<Type extends ColumnType>(alias: string, type: Type, values: readonly Cell<Type>[]): Sql;
  /** Objects as a table of the named columns and "key". */
  rows<Shape extends Columns>(alias: string, columns: Shape, rows: readonly NoInfer<RowOf<Shape>>[]): Sql;
  /** Whether an expression equals one of a list of any length. */
  among<Type extends ColumnType>(expression: Sql, type: Type, values: readonly Cell<Type>[]): Sql;
  /** A parameter where no column beside it tells its type. */
  typed<Type extends ColumnType>(type: Type, value: Cell<Type>): Sql;
  /** JOIN, which on SQLite also keeps the tables in the order written. It needs an ON. */
  thenJoin: Sql;
  /** After a table, makes SQLite use this index. */
  indexedBy(index: string): Sql;
  /** A column for which SQLite is to use no index. */
  unindexed(column: Sql): Sql;
  /** Where `part` first occurs in `text`, in characters from 1, or 0. Case counts. */
  position(text: Sql, part: Sql | string): Sql;
  /** A text in the top level of a JSON object, or null. */
  jsonText(json: Sql, name: string): Sql;
  /** A time as an integer: milliseconds since 1970. */
  milliseconds(time: Sql): Sql;
  /** Of two values, neither of them null. */
  least(first: Sql, second: Sql): Sql;
  greatest(first: Sql, second: Sql): Sql;
  /** An aggregate: JSON text, an array with an array of these texts and integers for each row. */
  jsonRows(cells: Sql[], orderBy?: Sql): Sql;
}

const quoted = (name: string): Sql => raw(`"${name}"`);
const ordered = (orderBy: Sql | undefined): Sql => (orderBy ? sql` ORDER BY ${orderBy}` : empty);

function sqliteCell(cell: Cell): Exclude<Cell, Date | bigint | undefined> {
  return cell instanceof Date || typeof cell === 'bigint' ? Number(cell) : (cell ?? null);
}

const sqlite: Dialect = {
  name: 'sqlite',
  values: (alias, _type, values) => sql`json_each(${storableJson(values.map(sqliteCell))}) AS ${quoted(alias)}`,
  rows(alias, columns, rows): Sql {
    const names = Object.keys(columns);
    const json = storableJson(rows.map((row) => names.map((name) => sqliteCell(row[name]))));
    const cells = raw(names.map((name, place) => `value ->> ${place} AS "${name}"`).join(', '));
    return sql`(SELECT key, ${cells} FROM json_each(${json})) AS ${quoted(alias)}`;
  },
  among: (expression, type, values) => sql`${expression} IN (SELECT value FROM ${sqlite.values('list', type, values)})`,
  // The driver binds every number as a real.
  typed: (type, value) => sql`CAST(${sqliteCell(value)} AS ${raw(type === 'text' ? 'TEXT' : 'INTEGER')})`,
  thenJoin: raw('CROSS JOIN'),
  indexedBy: (index) => sql`INDEXED BY ${quoted(index)}`,
  unindexed: (column) => sql`+${column}`,
  position: (text, part) => sql`instr(${text}, ${part})`,
  jsonText: (json, name) => sql`(${json} ->> ${name})`,
  milliseconds: (time) => sql`CAST(${time} AS INTEGER)`,
  least: (first, second) => sql`min(${first}, ${second})`,
  greatest: (first, second) => sql`max(${first}, ${second})`,
  jsonRows: (cells, orderBy) => sql`json_group_array(json_array(${join(cells)})${ordered(orderBy)})`,
};

const POSTGRESQL_TYPES: Record<ColumnType, string> = {
  text: 'text',
  integer: 'bigint',
  boolean: 'boolean',
  time: 'timestamp',
};

function postgresqlCell(type: ColumnType, cell: Cell): string | null {
  if (cell === null || cell === undefined) return null;
  return type === 'time' ? new Date(cell as Date | number).toISOString() : storableText(String(cell));
}

function postgresqlCast(text: string | null, type: ColumnType, suffix = ''): Sql {
  return sql`CAST(${text} AS ${raw(POSTGRESQL_TYPES[type] + suffix)})${type === 'text' ? raw(' COLLATE "C"') : empty}`;
}

/** Unlike JSON, an array tells the planner how many rows there are. */
function postgresqlArray(type: ColumnType, cells: readonly Cell[]): Sql {
  const elements = cells.map((cell) => {
    const text = postgresqlCell(type, cell);
    return text === null ? 'NULL' : `"${text.replace(/["\\]/g, '\\$&')}"`;
  });
  return postgresqlCast(`{${elements.join(',')}}`, type, '[]');
}

const postgresql: Dialect = {
  name: 'postgresql',
  values: (alias, type, values) =>
    sql`unnest(${postgresqlArray(type, values)}) WITH ORDINALITY AS ${quoted(alias)}("value", "key")`,
  rows(alias, columns, rows): Sql {
    const column = (name: string): Cell[] => rows.map((row) => row[name]);
    const arrays = Object.entries(columns).map(([name, type]) => postgresqlArray(type, column(name)));
    const names = [...Object.keys(columns), 'key'].map(quoted);
    return sql`unnest(${join(arrays)}) WITH ORDINALITY AS ${quoted(alias)}(${join(names)})`;
  },
  among: (expression, type, values) => sql`${expression} = ANY(${postgresqlArray(type, values)})`,
  typed: (type, value) => postgresqlCast(postgresqlCell(type, value), type),
  thenJoin: raw('JOIN'),
  indexedBy: () => empty,
  unindexed: (column) => column,
  position: (text, part) => sql`strpos(${text}, ${part})`,
  // It refuses the whole JSON if any text in it has the escape of a NUL or of a lone surrogate, so none is kept.
  jsonText: (json, name) => sql`(CAST(replace(${json}, ${'\\u'}, ${'\\/'}) AS json) ->> CAST(${name} AS text))`,
  milliseconds: (time) => sql`CAST(extract(epoch FROM ${time}) * 1000 AS bigint)`,
  least: (first, second) => sql`least(${first}, ${second})`,
  greatest: (first, second) => sql`greatest(${first}, ${second})`,
  jsonRows: (cells, orderBy) =>
    sql`CAST(coalesce(json_agg(json_build_array(${join(cells)})${ordered(orderBy)}), '[]') AS text)`,
};

/** A property of a client of PostgreSQL, which its transactions inherit. */
export const POSTGRESQL_MARK = '$postgresql';

export function dialectOf(queries: Queries): Dialect {
  return POSTGRESQL_MARK in queries ? postgresql : sqlite;
}
