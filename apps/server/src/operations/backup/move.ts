import { join } from 'node:path';
import { DATABASE_FILE, type DatabaseOptions } from '../../platform/database/database.ts';
import { withDraft } from './draft.ts';
import { attempt } from './failure.ts';
import { connect, connectAlone, isBehind, snapshot, upgrade } from './sqlite-file.ts';
import { type Copied, copyToPostgres } from './to-postgres.ts';

/** Copies the data directory's database into PostgreSQL. No server can use the source meanwhile, and it is only read. */
export function moveToPostgres(
  { dataDirectory, databaseUrl, migrationsDirectory }: DatabaseOptions & { databaseUrl: string },
  onProgress?: (line: string) => void,
): Promise<Copied> {
  return attempt('move the database', async () => {
    const source = connectAlone(join(dataDirectory, DATABASE_FILE));
    try {
      if (!isBehind(source, migrationsDirectory)) {
        return await copyToPostgres(source, databaseUrl, migrationsDirectory, onProgress);
      }
      return await withDraft(dataDirectory, async (draft) => {
        snapshot(source, draft);
        const copy = connect(draft);
        try {
          upgrade(copy, migrationsDirectory);
          return await copyToPostgres(copy, databaseUrl, migrationsDirectory, onProgress);
        } finally {
          copy.close();
        }
      });
    } finally {
      source.close();
    }
  });
}
