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

/**
 * The row is taken out of Prisma's result. Prisma's promise has a getter, which V8 keeps in the old generation with all
 * that it reaches, so a long text left there would wait for a full collection.
 */
export async function selectOne<Row>(queries: Queries, statement: Prisma.Sql): Promise<Row | undefined> {
  return (await queries.$queryRaw<Row[]>(statement)).pop();
}

/**
 * Selects texts and integers. The rows travel as one JSON text, which is several times faster than having the driver
 * and Prisma convert each cell. `source` is all that follows FROM; a LIMIT or a GROUP BY goes in a subquery.
 */
export async function selectRows<Row>(
  queries: Queries,
  cells: NoInfer<Record<keyof Row, Prisma.Sql>>,
  source: Prisma.Sql,
  orderBy?: Prisma.Sql,
): Promise<Row[]> {
  const names = Object.keys(cells) as (keyof Row)[];
  const json = dialectOf(queries).jsonRows(Object.values(cells), orderBy);
  const result = await selectOne<{ rows: unknown }>(queries, sql`SELECT ${json} AS "rows" FROM ${source}`);
  return (JSON.parse(String(result?.rows)) as Row[keyof Row][][]).map((values) => {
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
