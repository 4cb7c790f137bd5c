// Statements that write any number of rows. They are many times faster than Prisma's createMany and updateMany.
import { Prisma } from '../../generated/prisma/client.ts';
import type { Queries } from './database.ts';
import { type Columns, dialectOf, type RowOf } from './dialect.ts';
import { identifier, identifiers } from './select.ts';
import { inSlices } from './slices.ts';

const { sql, join, empty } = Prisma;

type Statement = (target: Prisma.Sql, columns: string[], rows: Prisma.Sql, extra: Prisma.Sql) => Prisma.Sql;
type BulkWrite = <Shape extends Columns>(
  queries: Queries,
  table: Prisma.ModelName,
  shape: Shape,
  rows: readonly NoInfer<RowOf<Shape>>[],
  extra?: Prisma.Sql,
) => Promise<void>;

function bulkWrite(statement: Statement): BulkWrite {
  return async (queries, table, shape, rows, extra = empty) => {
    for (const some of inSlices(rows)) {
      const source = dialectOf(queries).rows('r', shape, some);
      await queries.$executeRaw(statement(identifier(table), Object.keys(shape), source, extra));
    }
  };
}

/** Ids rise in the order given. `extra` may be an ON CONFLICT clause. */
export const insertRows = bulkWrite(
  (table, columns, rows, extra) => sql`
    INSERT INTO ${table} (${identifiers(columns)}) SELECT ${identifiers(columns)} FROM ${rows} WHERE TRUE ORDER BY r."key" ${extra}`,
);

/** Finds each row by its `id`, and sets its other columns. */
export const updateRows = bulkWrite((table, columns, rows) => {
  const assignments = columns
    .filter((name) => name !== 'id')
    .map((name) => sql`${identifier(name)} = r.${identifier(name)}`);
  return sql`UPDATE ${table} SET ${join(assignments)} FROM ${rows} WHERE ${table}."id" = r."id"`;
});

/** Deletes the rows that agree in all the columns given. `extra` may be AND and a further condition. */
export const deleteRows = bulkWrite(
  (table, columns, rows, extra) => sql`
    DELETE FROM ${table} WHERE (${identifiers(columns)}) IN (SELECT ${identifiers(columns)} FROM ${rows}) ${extra}`,
);
