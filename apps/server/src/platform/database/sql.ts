// What a file of SQL statements needs, in one import.
import { Prisma } from '../../generated/prisma/client.ts';

export * from './bounded-key.ts';
export * from './bulk.ts';
export type { Queries } from './database.ts';
export * from './dialect.ts';
export * from './select.ts';
export * from './slices.ts';

export type Sql = Prisma.Sql;
export const { sql, raw, join } = Prisma;
