import { buildFixScript } from '@hierwatch/audit/catalogue';
import { findLatestScan } from '../../fleet/scans/queries.ts';
import type { Host } from '../../generated/prisma/client.ts';
import type { Context } from '../../platform/context.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { countUnlisted } from './finding-counts.ts';
import { STORED_COLUMNS, toFinding } from './stored-finding.ts';
import { readWaivedPlaces } from './waived-places.ts';

/** Keeps only letters and digits of the host's name, which the host chose: this goes into an HTTP header and a shell. */
export function fixScriptName(host: Host, rule: string | undefined): string {
  const name = host.name.slice(0, 64).match(/[A-Za-z0-9]+/g) ?? [];
  return `${['hierwatch-fix', ...name, ...(rule ? [rule] : [])].join('-')}.sh`;
}

export async function writeFixScript(
  { database: { read: queries }, clock }: Context,
  host: Host,
  rule: string | undefined,
): Promise<string> {
  const scan = await findLatestScan(queries, host);
  if (!scan) throw new HttpError(409, 'This host has not been scanned yet, so there is nothing to fix.');
  const rows = await queries.finding.findMany({
    where: { hostId: host.id, resolvedAt: null },
    select: { ...STORED_COLUMNS, waiverId: true },
    orderBy: { id: 'asc' },
  });
  const sparingWaived = await readWaivedPlaces(queries, clock());
  // Filtered here: with the rule in the query, SQLite might read that rule's findings across the whole fleet.
  const findings = await sparingWaived(
    host.id,
    rows.filter((row) => row.waiverId === null && row.rule === (rule ?? row.rule)).map(toFinding),
  );
  const notes = [...(await countUnlisted(queries, host))]
    .filter(([id, count]) => count > 0 && id === (rule ?? id))
    .map(([id, count]) => `# The scan left ${count} more findings of ${id} unlisted. Scan again after this script.\n`);
  const subject = { hostname: host.name, root: scan.root, scannedAt: scan.scannedAt.toISOString() };
  return buildFixScript({ ...subject, findings }) + notes.join('');
}
