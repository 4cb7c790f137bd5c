import type { Database } from '../platform/database/database.ts';
import { dialectOf } from '../platform/database/dialect.ts';

const CHANGES = 'SELECT n_tup_ins + n_tup_upd + n_tup_del AS changes FROM';
const MEASURE = {
  sqlite: 'SELECT total_changes() AS rows, page_count * page_size AS bytes FROM pragma_page_count, pragma_page_size',
  // The second view has what the writing connection has not yet passed on to the first.
  postgresql: `SELECT sum(changes)::bigint AS rows,
      (SELECT sum(pg_relation_size(oid))::bigint FROM pg_class WHERE relnamespace = 'public'::regnamespace) AS bytes
    FROM (${CHANGES} pg_stat_user_tables UNION ALL ${CHANGES} pg_stat_xact_user_tables) AS counts`,
};

/** How many rows have been inserted, updated or deleted so far, and the size of the tables and indexes. */
export async function measureWrites(database: Database) {
  const [{ rows, bytes }] = await database.write((queries) =>
    queries.$queryRawUnsafe(MEASURE[dialectOf(queries).name]),
  );
  return { rows: Number(rows), bytes: Number(bytes) };
}
