import type { Command } from 'commander';
import { SERVER } from '../../access/caller.ts';
import { conflictView } from '../../fleet/hosts/conflicts.ts';
import { adoptHost, retireHost, revokeKey } from '../../fleet/hosts/management.ts';
import { Presence } from '../../fleet/hosts/presence.ts';
import type { Host } from '../../generated/prisma/client.ts';
import type { Context } from '../../platform/context.ts';
import { dataCommand } from './data-command.ts';
import { type Flags, loadSettings } from './settings.ts';
import { formatMoment, formatTable } from './table.ts';
import { printFrom, withDatabase } from './with-database.ts';

async function hostTable({ database, clock }: Context): Promise<string> {
  const hosts = await database.read.host.findMany({ orderBy: { enrolledAt: 'asc' } });
  const lastWith = new Map<string, Host>();
  const rows = hosts.map((host) => {
    const traits = [`name ${host.name}`, ...(host.machineIdHash ? [`machine ${host.machineIdHash}`] : [])];
    const lookalike = traits.map((trait) => lastWith.get(trait)).find(Boolean);
    if (!host.retiredAt) for (const trait of traits) lastWith.set(trait, host);
    const conflict = conflictView(host, clock());
    const ended = host.retiredAt ? 'retired' : host.keyRevokedAt && 'key revoked';
    const notes = [ended, conflict && `conflict: ${conflict.kind}`, lookalike && `looks like ${lookalike.id}`].filter(
      Boolean,
    );
    return [host.id, host.name, formatMoment(host.enrolledAt), formatMoment(host.lastSeenAt), notes.join('; ')];
  });
  return formatTable([['ID', 'NAME', 'ENROLLED', 'LAST SEEN', 'NOTE'], ...rows]);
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
    .argument('<id>', 'the host')
    .action(async (id: string, flags: Flags) => {
      await withDatabase(loadSettings(flags), (context) => revokeKey(SERVER, context, id));
      console.log(`The key of host ${id} no longer works.`);
    });

  dataCommand(host, 'retire', 'stop counting a host, and revoke its key; this cannot be undone')
    .argument('<id>', 'the host')
    .action(async (id: string, flags: Flags) => {
      await withDatabase(loadSettings(flags), (context) => retireHost(SERVER, context, id));
      console.log(`Host ${id} is retired. Its history stays.`);
    });
}
