import { type Command, Option } from 'commander';
import { addScanOptions, stateDirOption } from './options.ts';
import { settingsOf } from './settings.ts';

export function defineReport(program: Command): void {
  const command = addScanOptions(program.command('report'))
    .description('scan once and deliver the result to the server')
    .addOption(
      new Option('--server <url>', 'the server’s address, if it has changed since enrolment').env('HIERWATCH_SERVER'),
    )
    .addOption(stateDirOption());
  command.action(async () => (await import('../commands/report.ts')).reportCommand(await settingsOf(command)));
}
