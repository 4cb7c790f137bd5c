import type { Command } from 'commander';
import { asOfOption, configOption, formatOption, rootOption, systemdVersionOption } from './options.ts';
import { settingsOf } from './settings.ts';

export function defineTmpfiles(program: Command): void {
  const plan = program
    .command('tmpfiles')
    .description('look into tmpfiles.d')
    .command('plan')
    .description('list what systemd-tmpfiles would change, without changing anything')
    .option('--create', 'create and adjust paths')
    .option('--clean', 'remove what has passed its age, as the daily timer does')
    .option('--remove', 'carry out r, R and D lines')
    .option('--boot', 'include lines marked with !; a boot is --create --remove --boot')
    .addOption(rootOption())
    .addOption(systemdVersionOption())
    .addOption(asOfOption())
    .addOption(configOption())
    .addOption(formatOption('text', 'json'));
  plan.action(async () => (await import('../commands/tmpfiles-plan.ts')).planCommand(await settingsOf(plan)));
}
