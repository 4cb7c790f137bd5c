import type { HostReference } from '@hierwatch/contracts';
import type { Command } from 'commander';
import { SERVER } from '../../access/caller.ts';
import { conflictView } from '../../fleet/hosts/conflicts.ts';
import { adoptHost, retireHost, revokeKey } from '../../fleet/hosts/management.ts';
import { Presence } from '../../fleet/hosts/presence.ts';
import { listUnknownHosts } from '../../fleet/hosts/unknown-hosts.ts';
import type { Host } from '../../generated/prisma/client.ts';
import type { Context } from '../../platform/context.ts';
import type { Queries } from '../../platform/database/database.ts';
import { dataCommand } from './data-command.ts';
import { type Flags, loadSettings } from './settings.ts';
import { formatMoment, formatTable } from './table.ts';
import { printFrom, withDatabase } from './with-database.ts';

async function unknownHostLines(context: Context): Promise<string[]> {
  const rows = (await listUnknownHosts(SERVER, context)).map(({ name, address, lastSeenAt }) => [
    name ?? '-',
    address,
    formatMoment(new Date(lastSeenAt)),
  ]);
  if (rows.length === 0) return [];
  const heading = 'These call with a key that this server does not know. Give each a fresh enrolment token:';
  return ['', heading, formatTable([['NAME', 'ADDRESS', 'LAST SEEN'], ...rows])];
}

/** An id comes first, so that no host can pose as another by its name. */
async function hostNamed({ host }: Queries, name: string): Promise<HostReference> {
  const found = await host.findMany({ where: { OR: [{ id: name }, { name }] }, orderBy: { enrolledAt: 'desc' } });
  const inService = found.filter(({ retiredAt }) => !retiredAt);
  const byId = found.find(({ id }) => id === name);
  if (!byId && inService.length > 1) {
    const ids = inService.map(({ id }) => id).join(', ');
    throw new Error(
      `${inService.length} hosts are called ${JSON.stringify(name)}. Give the id of each that you mean: ${ids}`,
    );
  }
  const chosen = byId ?? inService[0] ?? found[0];
  if (!chosen) throw new Error(`there is no host with the id or name ${JSON.stringify(name)}. Nothing was changed.`);
  return chosen;
}

/** All the names are looked up first, so that a mistake in one retires none. */
async function retireHosts(context: Context, names: string[]): Promise<void> {
  const hosts = await Promise.all(names.map((name) => hostNamed(context.database.read, name)));
  for (const id of new Set(hosts.map((host) => host.id))) {
    await retireHost(SERVER, context, id);
    console.log(`Host ${id} is retired. Its history stays.`);
  }
}

async function hostTable(context: Context): Promise<string> {
  const { database, clock } = context;
  const hosts = await database.read.host.findMany({ orderBy: { enrolledAt: 'asc' } });
  const lastWith = new Map<string, Host>();
  const rows = hosts.map((host) => {
    const traits = [`name ${host.name}`, ...(host.machineIdHash ? [`machine ${host.machineIdHash}`] : [])];
    const lookalike = traits.map((trait) => lastWith.get(trait)).find(Boolean);
    if (!host.retiredAt) for (const trait of traits) lastWith.set(trait, host);
    const conflict = conflictView(host, clock());
    const ended = host.retiredAt
      ? `retired${host.keyRevokedAt ? '' : ' by itself, and may return'}`
      : host.keyRevokedAt && 'key revoked';
    const notes = [ended, conflict && `conflict: ${conflict.kind}`, lookalike && `looks like ${lookalike.id}`].filter(
      Boolean,
    );
    return [host.id, host.name, formatMoment(host.enrolledAt), formatMoment(host.lastSeenAt), notes.join('; ')];
  });
  const table = formatTable([['ID', 'NAME', 'ENROLLED', 'LAST SEEN', 'NOTE'], ...rows]);
  return [table, ...(await unknownHostLines(context))].join('\n');
}

export function addHostCommands(program: Command): void {
  const host = program
    .command('host')
    .description('list and retire hosts, and give a reinstalled one its history back');

  dataCommand(host, 'list', 'list hosts as they enrolled, with conflicts and lookalikes').action((flags: Flags) =>
    printFrom(flags, hostTable),
  );

  dataCommand(host, 'adopt', "move an earlier host's history to a reinstalled one; this cannot be undone")
    .argument('<id>', 'the reinstalled host, which remains')
    .argument('<previous-id>', 'the earlier host, which is removed with its key')
    .action(async (id: string, previousId: string, flags: Flags) => {
      await withDatabase(loadSettings(flags), (context) =>
        adoptHost(SERVER, { ...context, presence: new Presence() }, id, previousId),
      );
      console.log(`Host ${id} now has the history of ${previousId}, whose key no longer works.`);
    });

  dataCommand(host, 'revoke-key', "refuse a host's key from now on; this cannot be undone")
    .argument('<host>', 'its name or id')
    .action((name: string, flags: Flags) =>
      printFrom(flags, async (context) => {
        const { id } = await hostNamed(context.database.read, name);
        await revokeKey(SERVER, context, id);
        return `The key of host ${id} no longer works.`;
      }),
    );

  dataCommand(host, 'retire', 'stop counting hosts, and revoke their keys; this cannot be undone')
    .argument('<host...>', 'their names or ids')
    .action((names: string[], flags: Flags) =>
      withDatabase(loadSettings(flags), (context) => retireHosts(context, names)),
    );
}
