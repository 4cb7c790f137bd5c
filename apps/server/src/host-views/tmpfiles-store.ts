import type { ScanReport, TmpfilesView } from '@hierwatch/contracts';
import { contentHash } from '../content-hash.ts';
import type { Queries } from '../db/database.ts';

/** Keeps the latest alone. A report without one takes the old one away, which would otherwise pass for current. */
export async function storeTmpfilesView(queries: Queries, hostId: string, { tmpfiles }: ScanReport): Promise<void> {
  const where = { hostId };
  const stored = await queries.hostTmpfiles.findUnique({ where, select: { hash: true } });
  if (!tmpfiles) {
    if (stored) await queries.hostTmpfiles.deleteMany({ where });
    return;
  }
  const content = JSON.stringify(tmpfiles);
  const data = { hash: contentHash(content), content };
  if (!stored) await queries.hostTmpfiles.createMany({ data: { hostId, ...data } });
  else if (stored.hash !== data.hash) await queries.hostTmpfiles.updateMany({ where, data });
}

export async function readTmpfilesView(queries: Queries, hostId: string): Promise<TmpfilesView | null> {
  const stored = await queries.hostTmpfiles.findUnique({ where: { hostId } });
  return stored && (JSON.parse(stored.content) as TmpfilesView);
}
