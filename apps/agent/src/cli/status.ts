import type { Command } from 'commander';
import { configOption, formatOption, stateDirOption } from './options.ts';
import { socketOption } from './run.ts';
import { settingsOf } from './settings.ts';

const EXIT_HELP = `
Exit status:
  0  the agent works, whatever its scans find
  1  something is wrong
  2  could not run`;

export function defineStatus(program: Command): void {
  const command = program
    .command('status')
    .description('say whether this host is enrolled, scanned and reported, and what is wrong')
    .addOption(formatOption('text', 'json'))
    .addOption(socketOption())
    .addOption(stateDirOption())
    .addOption(configOption())
    .addHelpText('after', EXIT_HELP);
  command.action(async () => (await import('../commands/status.ts')).statusCommand(await settingsOf(command)));
}

export function defineScanNow(program: Command): void {
  const command = program
    .command('scan-now')
    .description('ask the daemon to scan and deliver now')
    .addOption(socketOption())
    .addOption(stateDirOption())
    .addOption(configOption());
  command.action(async () => (await import('../commands/status.ts')).scanNowCommand(await settingsOf(command)));
}
