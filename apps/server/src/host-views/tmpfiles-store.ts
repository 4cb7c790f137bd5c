import type { TmpfilesView } from '@hierwatch/contracts';
import type { Queries } from '../db/database.ts';
import type { IncomingReport } from '../scans/incoming-report.ts';

/** Keeps the latest alone. A report without one takes the old one away, which would otherwise pass for current. */
export async function storeTmpfilesView(
  queries: Queries,
  hostId: string,
  storedHash: string | null | undefined,
  { tmpfilesHash: hash, tmpfiles }: Pick<IncomingReport, 'tmpfilesHash' | 'tmpfiles'>,
): Promise<void> {
  if (hash === (storedHash ?? undefined)) return;
  const where = { hostId };
  const view = tmpfiles();
  if (!view || !hash) {
    if (storedHash) await queries.hostTmpfiles.deleteMany({ where });
    return;
  }
  const data = { hash, content: JSON.stringify(view) };
  if (storedHash) await queries.hostTmpfiles.updateMany({ where, data });
  else await queries.hostTmpfiles.createMany({ data: { hostId, ...data } });
}

export async function readTmpfilesView(queries: Queries, hostId: string): Promise<TmpfilesView | null> {
  const stored = await queries.hostTmpfiles.findUnique({ where: { hostId } });
  return stored && (JSON.parse(stored.content) as TmpfilesView);
}
