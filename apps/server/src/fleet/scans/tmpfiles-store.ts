import type { TmpfilesView } from '@hierwatch/contracts';
import { deleteRows, insertRows, type Queries } from '../../platform/database/sql.ts';

/** Keeps each host's latest alone. A report without one takes the old one away, which would otherwise pass for current. */
export async function replaceTmpfilesViews(
  queries: Queries,
  views: { hostId: string; hash?: string; content?: string }[],
): Promise<void> {
  await deleteRows(queries, 'HostTmpfiles', { hostId: 'text' }, views);
  const present = views.filter(({ content }) => content !== undefined);
  await insertRows(queries, 'HostTmpfiles', { hostId: 'text', hash: 'text', content: 'text' }, present);
}

export async function readTmpfilesView(queries: Queries, hostId: string): Promise<TmpfilesView | null> {
  const stored = await queries.hostTmpfiles.findUnique({ where: { hostId } });
  return stored && (JSON.parse(stored.content) as TmpfilesView);
}
