// SQL for what agents send all day.
import type { Queries } from './database.ts';

export async function insertScanPart(queries: Queries, hash: string, content: string): Promise<void> {
  await queries.$executeRaw`
    INSERT INTO "ScanPart" ("hash", "content") VALUES (${hash}, ${content}) ON CONFLICT DO NOTHING`;
}

export async function advanceLastSeen(queries: Queries, at: Date, hostIds: string[]): Promise<void> {
  await queries.$executeRaw`
    UPDATE "Host" SET "lastSeenAt" = ${at}
    WHERE "id" IN (SELECT value FROM json_each(${JSON.stringify(hostIds)})) AND "lastSeenAt" < ${at}`;
}
