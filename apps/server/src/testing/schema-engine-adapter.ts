import {
  bindMigrationAwareSqlAdapterFactory,
  type SqlDriverAdapterFactory,
  type SqlQuery,
} from '@prisma/driver-adapter-utils';
import { sqliteAdapter } from '../platform/database/sqlite-adapter.ts';
import { directLink, type Link } from '../platform/database/sqlite-link.ts';

function adapterFor(file: string): SqlDriverAdapterFactory {
  const link = directLink({ file, pragmas: [] });
  // The engine looks up a partial index by a name in double quotes, which this SQLite takes for a column.
  const query = (given: SqlQuery): unknown =>
    link('query', { ...given, sql: given.sql.replace(/name = "(\w+)"/, "name = '$1'") });
  const mended: Link = (method, ...rest) =>
    method === 'query' ? (query(rest[0] as SqlQuery) as never) : link(method, ...rest);
  return sqliteAdapter([mended], 'IMMEDIATE');
}

/** An SQLite database as Prisma's schema engine takes it. */
export function schemaEngineAdapter(file: string): ReturnType<typeof bindMigrationAwareSqlAdapterFactory> {
  return bindMigrationAwareSqlAdapterFactory({
    ...adapterFor(file),
    connectToShadowDb: adapterFor(':memory:').connect,
  });
}
