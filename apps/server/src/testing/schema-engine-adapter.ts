import { bindMigrationAwareSqlAdapterFactory, type SqlDriverAdapterFactory } from '@prisma/driver-adapter-utils';
import { sqliteAdapter } from '../platform/database/sqlite-adapter.ts';
import { directLink } from '../platform/database/sqlite-link.ts';

const adapterFor = (file: string): SqlDriverAdapterFactory =>
  sqliteAdapter([directLink({ file, pragmas: [] })], 'IMMEDIATE');

/** An SQLite database as Prisma's schema engine takes it. */
export function schemaEngineAdapter(file: string): ReturnType<typeof bindMigrationAwareSqlAdapterFactory> {
  return bindMigrationAwareSqlAdapterFactory({
    ...adapterFor(file),
    connectToShadowDb: adapterFor(':memory:').connect,
  });
}
