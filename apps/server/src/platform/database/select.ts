import { Prisma } from '../../generated/prisma/client.ts';
import type { Queries } from './database.ts';
import { dialectOf } from './dialect.ts';

const { sql, join, raw } = Prisma;

/** Conditions that are absent are left out. */
export function allOf(conditions: (Prisma.Sql | false | '' | undefined)[]): Prisma.Sql {
  const given = conditions.filter((condition): condition is Prisma.Sql => Boolean(condition));
  return given.length === 0 ? sql`TRUE` : sql`(${join(given, ') AND (', '(', ')')})`;
}

/** A name from the source code, never from input. */
export function identifier(name: string): Prisma.Sql {
  return raw(`"${name}"`);
}

export function identifiers(names: string[]): Prisma.Sql {
  return join(names.map(identifier));
}

/**
 * Selects texts and integers. The rows travel as one JSON text, which is several times faster than having the driver
 * and Prisma convert each cell. `source` is all that follows FROM; a LIMIT or a GROUP BY goes in a subquery.
 */
export async function selectTuples<Row extends unknown[]>(
  queries: Queries,
  cells: Prisma.Sql[],
  source: Prisma.Sql,
  orderBy?: Prisma.Sql,
): Promise<Row[]> {
  const json = dialectOf(queries).jsonRows(cells, orderBy);
  // Taken out of the result, since V8 keeps Prisma's promise and all that it reaches until a full collection.
  const result = (await queries.$queryRaw<{ rows: unknown }[]>`SELECT ${json} AS "rows" FROM ${source}`).pop();
  return JSON.parse(String(result?.rows)) as Row[];
}

/** The same for one cell. */
export async function selectValues<Value>(queries: Queries, cell: Prisma.Sql, source: Prisma.Sql): Promise<Value[]> {
  return (await selectTuples<[Value]>(queries, [cell], source)).map(([value]) => value);
}

/** The same for named cells. */
export async function selectRows<Row>(
  queries: Queries,
  cells: NoInfer<Record<keyof Row, Prisma.Sql>>,
  source: Prisma.Sql,
  orderBy?: Prisma.Sql,
): Promise<Row[]> {
  const names = Object.keys(cells) as (keyof Row)[];
  return (await selectTuples<Row[keyof Row][]>(queries, Object.values(cells), source, orderBy)).map((values) => {
    const row = {} as Row;
    for (const [place, name] of names.entries()) row[name] = values[place] as Row[keyof Row];
    return row;
  });
}

/** Cells that are the columns of the same names. */
export function columnsOf<Name extends string>(alias: string, ...names: Name[]): Record<Name, Prisma.Sql> {
  const cells = names.map((name) => [name, raw(`"${alias}"."${name}"`)]);
  return Object.fromEntries(cells) as Record<Name, Prisma.Sql>;
}
