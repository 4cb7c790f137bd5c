// Which name a host's steps go under. A host chooses the name that it reports, so that name must lead to no other machine.

import { isInventoryName } from '@hierwatch/audit/catalogue';
import { INVENTORY_NAME_LABEL } from '@hierwatch/contracts';
import type { Queries } from '../../platform/database/database.ts';
import { columnsOf, selectRows } from '../../platform/database/select.ts';
import { sql } from '../../platform/database/sql.ts';

const CONTROLLER = /^(localhost([46]?(\..*)?)|ip6-(localhost|loopback)|127\..*|0(\.0)*)$/i;

/** By host id: its name in the inventory, or why it can have none. It looks at every team's hosts, since names can clash. */
export async function readInventoryNames(
  queries: Queries,
): Promise<(id: string) => { name: string; problem?: string }> {
  const assigned = sql`(SELECT "value" FROM "HostLabel" WHERE "hostId" = h."id" AND "assigned" = TRUE AND "name" = ${INVENTORY_NAME_LABEL})`;
  const cells = { ...columnsOf('h', 'id', 'name'), assigned };
  const rows = await selectRows<{ id: string; name: string; assigned: string | null }>(
    queries,
    cells,
    sql`"Host" AS h WHERE h."retiredAt" IS NULL`,
  );
  const hosts = new Map(
    rows.map(({ id, name, assigned }) => [id, { name: assigned ?? name, isAssigned: assigned !== null }]),
  );
  const claims = new Map<string, { all: number; assigned: number }>();
  for (const { name, isAssigned } of hosts.values()) {
    // An inventory may know db-1.example.com as db-1.
    for (const each of new Set(
      [name, isAssigned ? name : name.replace(/\..*/, '')].map((text) => text.toLowerCase()),
    )) {
      const { all = 0, assigned = 0 } = claims.get(each) ?? {};
      claims.set(each, { all: all + 1, assigned: assigned + Number(isAssigned) });
    }
  }
  return (id) => {
    const { name, isAssigned } = hosts.get(id) ?? { name: id, isAssigned: false };
    const rivals = claims.get(name.toLowerCase())?.[isAssigned ? 'assigned' : 'all'];
    if (rivals === undefined) return { name, problem: 'it is retired' };
    if (!isInventoryName(name)) return { name, problem: 'its name is not one that an inventory can have' };
    if (!isAssigned && CONTROLLER.test(name))
      return { name, problem: 'its name would mean the machine that runs Ansible' };
    return rivals > 1 ? { name, problem: 'another host has the same name' } : { name };
  };
}
