import { buildPlaybook, type PlaybookHost } from '@hierwatch/audit/catalogue';
import { type Finding, type FindingChoice, INVENTORY_NAME_LABEL } from '@hierwatch/contracts';
import type { Caller } from '../../access/caller.ts';
import { findChosen } from '../../fleet/findings/choice.ts';
import type { Context } from '../../platform/context.ts';
import { columnsOf, dialectOf, type Queries, selectRows, sql } from '../../platform/database/sql.ts';
import { toFinding } from '../host-views/stored-finding.ts';
import { readWaivedPlaces } from '../host-views/waived-places.ts';
import { readInventoryNames } from './inventory.ts';

interface ScannedHost {
  id: string;
  machineIdHash: string | null;
  root: string;
  scannedAt: number;
}

function readScannedHosts(queries: Queries, ids: string[]): Promise<ScannedHost[]> {
  const db = dialectOf(queries);
  const cells = {
    ...columnsOf('h', 'id', 'machineIdHash'),
    root: sql`s."root"`,
    scannedAt: db.milliseconds(sql`s."scannedAt"`),
  };
  const source = sql`"Host" AS h ${db.thenJoin} "Scan" AS s ON s."id" = h."latestScanId" WHERE ${db.among(sql`h."id"`, 'text', ids)}`;
  return selectRows(queries, cells, source, sql`h."sortName", h."id"`);
}

/** A directory that no machine id marks could be anywhere. There, a step must know the number of its inode. */
function confined(finding: Finding, { root, machineIdHash }: ScannedHost): Finding {
  const isUnbound =
    root !== '/' && !machineIdHash && (!finding.node || finding.fix?.remedy?.action === 'make-directory');
  return isUnbound && finding.fix ? { ...finding, fix: { advice: finding.fix.advice } } : finding;
}

/** Of the findings chosen, only the open ones are in it. */
export async function writePlaybook(
  caller: Caller,
  { database: { read: queries }, clock }: Context,
  { filter, ...choice }: FindingChoice,
): Promise<string> {
  const isOpen = (filter?.status ?? 'open') === 'open';
  const byHost = new Map<string, Finding[]>();
  for (const row of isOpen
    ? await findChosen(caller, queries, { ...choice, filter: { ...filter, status: 'open' } })
    : []) {
    const findings = byHost.get(row.hostId) ?? [];
    findings.push(toFinding(row));
    byHost.set(row.hostId, findings);
  }
  const nameOf = await readInventoryNames(queries);
  const sparingWaived = await readWaivedPlaces(queries, clock());
  const hosts: PlaybookHost[] = [];
  const remarks = byHost.size === 0 ? ['No open finding matches, so there is nothing to do.'] : [];
  for (const host of await readScannedHosts(queries, [...byHost.keys()])) {
    const { name, problem } = nameOf(host.id);
    if (problem) {
      remarks.push(
        `LEFT OUT: ${name} (${host.id}), because ${problem}. Assign it the label ${INVENTORY_NAME_LABEL}=NAME, or use its own fix script.`,
      );
      continue;
    }
    hosts.push({
      names: [name],
      root: host.root,
      scannedAt: new Date(host.scannedAt).toISOString(),
      machineIdHash: host.machineIdHash ?? undefined,
      hostId: host.id,
      findings: await sparingWaived(
        host.id,
        (byHost.get(host.id) ?? []).map((finding) => confined(finding, host)),
      ),
    });
  }
  return buildPlaybook(hosts, { remarks, warnsOfAbsent: true });
}
