import type { TmpfilesView } from '@hierwatch/contracts';
import type { Queries } from '../../platform/database/database.ts';

/** Keeps the latest alone. A report without one takes the old one away, which would otherwise pass for current. */
export async function storeTmpfilesView(
  queries: Queries,
  hostId: string,
  storedHash: string | null,
  view: { hash: string; json?: string } | null,
): Promise<void> {
  if ((view?.hash ?? null) === storedHash) return;
  const where = { hostId };
  const data = view?.json === undefined ? undefined : { hash: view.hash, content: view.json };
  if (!data) await queries.hostTmpfiles.deleteMany({ where });
  else if (storedHash) await queries.hostTmpfiles.updateMany({ where, data });
  else await queries.hostTmpfiles.createMany({ data: { hostId, ...data } });
}

export async function readTmpfilesView(queries: Queries, hostId: string): Promise<TmpfilesView | null> {
  const stored = await queries.hostTmpfiles.findUnique({ where: { hostId } });
  return stored && (JSON.parse(stored.content) as TmpfilesView);
}
