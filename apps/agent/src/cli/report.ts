import type { Command } from 'commander';
import { addConnectionOptions, addScanOptions } from './options.ts';
import { settingsOf } from './settings.ts';

export function defineReport(program: Command): void {
  const command = addConnectionOptions(addScanOptions(program.command('report'))).description(
    'scan once and deliver the result to the server',
  );
  command.action(async () => (await import('../commands/report.ts')).reportCommand(await settingsOf(command)));
}
