import { bindMigrationAwareSqlAdapterFactory, type SqlDriverAdapterFactory } from '@prisma/driver-adapter-utils';
import { sqliteAdapter } from '../platform/database/sqlite-adapter.ts';
import { directLink } from '../platform/database/sqlite-link.ts';

function adapterFor(file: string): SqlDriverAdapterFactory {
  const link = directLink({ file, pragmas: [] });
  // The engine looks up a partial index by a name in double quotes, which this SQLite takes for a column.
  const mended = (argument) =>
    argument?.sql ? { ...argument, sql: argument.sql.replace(/name = "(\w+)"/, "name = '$1'") } : argument;
  return sqliteAdapter([(method, argument) => link(method, mended(argument))], 'IMMEDIATE');
}

/** An SQLite database as Prisma's schema engine takes it. */
export function schemaEngineAdapter(file: string): ReturnType<typeof bindMigrationAwareSqlAdapterFactory> {
  return bindMigrationAwareSqlAdapterFactory({
    ...adapterFor(file),
    connectToShadowDb: adapterFor(':memory:').connect,
  });
}
