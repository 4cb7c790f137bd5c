import { SEVERITIES } from '@hierwatch/contracts';
import { type Command, Option } from 'commander';
import { addScanOptions, formatOption } from './options.ts';
import { settingsOf } from './settings.ts';

const EXIT_HELP = `
Exit status:
  0  clean
  1  findings at or above --fail-on
  2  could not run
  3  no such findings, but something could not be seen`;

export function defineScan(program: Command): void {
  const command = addScanOptions(program.command('scan'))
    .description('audit this host or an image, and print the result')
    .addOption(formatOption('text', 'json', 'sarif', 'junit'))
    .addOption(
      new Option('--fail-on <severity>', 'the lowest severity that gives exit status 1')
        .env('HIERWATCH_FAIL_ON')
        .choices(SEVERITIES)
        .default('medium'),
    )
    .option('--all', 'in text, list every finding, gap, skipped place and exemption')
    .addHelpText('after', EXIT_HELP);
  command.action(async () => (await import('../commands/scan.ts')).scanCommand(await settingsOf(command)));
}
