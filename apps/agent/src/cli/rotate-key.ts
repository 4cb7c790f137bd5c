import type { Command } from 'commander';
import type { DeliverySettings } from '../delivery/settings.ts';
import { addConnectionOptions, configOption, stateDirOption } from './options.ts';
import { settingsOf } from './settings.ts';
export function defineRotateKey(program: Command): void {
  const command = addConnectionOptions(program.command('rotate-key'))
    .description('replace this host’s key, and keep its identity and history')
    .addOption(stateDirOption())
    .addOption(configOption());
  command.action(async () => {
    const { ServerClient } = await import('../delivery/server-client.ts');
    await new ServerClient(await settingsOf<DeliverySettings>(command)).rotateKey();
    console.log('This host has a new key. The old one no longer works.');
  });
}
